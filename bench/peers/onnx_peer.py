"""Trains classifiers on AG News's first 6,000 rows, and times them in ONNX Runtime: one row a call, on one thread.

usage: onnx_peer.py CSV PAGES ROUNDS

logistic and bayes go from the raw text of each of PAGES through TF-IDF of 20,000 terms. The forest has 100 trees of depth
10, and gets ready vectors of 1,000 terms for the other rows of CSV; it is also compiled to C by Treelite. Python's share
is taken off each time: it is the time of the same calls to a model that does nothing.

The answer has what each model learned, so that textml can run the same, and each runtime's probabilities.
"""
import csv
import ctypes
import json
import os
import sys
import tempfile
import timeit
from collections.abc import Callable
from typing import Any

import numpy as np
import onnxruntime as ort
import tl2cgen
import treelite
from onnx import TensorProto, helper
from skl2onnx import to_onnx
from skl2onnx.common.data_types import FloatTensorType, StringTensorType
from sklearn.ensemble import RandomForestClassifier
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.linear_model import LogisticRegression
from sklearn.naive_bayes import MultinomialNB
from sklearn.pipeline import make_pipeline

Predict = Callable[[Any], Any]
TRAINING_ROWS, CLASSES = 6000, 4


def session(model: Any) -> Predict:
    settings = ort.SessionOptions()
    settings.intra_op_num_threads = settings.inter_op_num_threads = 1
    runtime = ort.InferenceSession(model.SerializeToString(), settings, providers=["CPUExecutionProvider"])
    run = runtime._sess.run  # without the checks of the Python wrapper
    return lambda row: run(["probabilities"], {"x": row}, None)[0]


def idle_session(model: Any) -> Predict:
    """Takes the same input as model, and returns only its shape."""
    output = helper.make_tensor_value_info("probabilities", TensorProto.INT64, None)
    graph = helper.make_graph([helper.make_node("Shape", ["x"], ["probabilities"])], "idle", model.graph.input, [output])
    return session(helper.make_model(graph, ir_version=8, opset_imports=[helper.make_opsetid("", 17)]))


def compiled(forest: Any) -> Predict:
    """Calls the generated C directly, because tl2cgen's Predictor takes longer than the trees."""
    with tempfile.TemporaryDirectory() as folder:
        library = os.path.join(folder, "forest.so")
        tl2cgen.export_lib(treelite.sklearn.import_model(forest), "gcc", library, {"parallel_comp": os.cpu_count()})
        run, sums = ctypes.CDLL(library).predict, ctypes.c_double * CLASSES

    def predict(row: Any) -> Any:
        result = sums()
        run(row, 0, result)
        return result

    return predict


def race(predict: Predict, idle: Predict, rows: list[Any]) -> dict[str, Any]:
    def seconds(call: Predict) -> float:
        def each_row() -> None:
            for row in rows:
                call(row)

        return min(timeit.repeat(each_row, number=1, repeat=int(sys.argv[3]))) / len(rows)

    probabilities = np.concatenate([np.ravel(predict(row)) for row in rows]).tolist()
    return {"seconds": seconds(predict) - seconds(idle), "probabilities": probabilities}


def vectorizer(terms: int) -> Any:
    return TfidfVectorizer(token_pattern=r"[a-z0-9]+", max_features=terms, stop_words="english", dtype=np.float32)


def text_models(texts: list[str], labels: list[int], pages: list[str]) -> dict[str, Any]:
    tfidf = vectorizer(20000)
    x = tfidf.fit_transform(texts)
    tfidf.stop_words = None  # the vocabulary has none, so a filter would only cost time
    logistic, bayes = LogisticRegression(C=10).fit(x, labels), MultinomialNB().fit(x, labels)
    out = {"vocabulary": tfidf.get_feature_names_out().tolist(), "idf": tfidf.idf_.tolist()}
    for name, classifier, weights, biases in (("logistic", logistic, logistic.coef_, logistic.intercept_),
                                              ("bayes", bayes, bayes.feature_log_prob_, bayes.class_log_prior_)):
        model = to_onnx(make_pipeline(tfidf, classifier), initial_types=[("x", StringTensorType([1]))],
                        options={type(classifier): {"zipmap": False}, TfidfVectorizer: {"locale": "C.UTF-8"}})
        out[name] = {"weights": weights.tolist(), "biases": biases.tolist(),
                     "onnx": race(session(model), idle_session(model), [np.array([page], dtype=object) for page in pages])}
    return out


def forest_model(texts: list[str], labels: list[int], others: list[str]) -> dict[str, Any]:
    tfidf = vectorizer(1000)
    forest = RandomForestClassifier(100, max_depth=10, random_state=1).fit(tfidf.fit_transform(texts), labels)
    x = tfidf.transform(others).toarray()
    model = to_onnx(forest, initial_types=[("x", FloatTensorType([1, x.shape[1]]))], options={"zipmap": False})
    stump = RandomForestClassifier(1, bootstrap=False).fit([[0], [1]], [0, 1])
    trees = [[{"left": max(int(t.children_left[i]), 0), "right": max(int(t.children_right[i]), 0),
               "feature": max(int(t.feature[i]), 0), "threshold": t.threshold[i], "stats": t.value[i, 0].tolist()}
              for i in range(t.node_count)] for t in (estimator.tree_ for estimator in forest.estimators_)]
    return {"trees": trees, "vectors": x.tolist(),
            "onnx": race(session(model), idle_session(model), list(x[:, None])),
            "treelite": race(compiled(forest), compiled(stump), [np.ctypeslib.as_ctypes(row) for row in x.astype(np.float64)])}


def main() -> None:
    with open(sys.argv[1], encoding="utf-8", newline="") as file:
        items = list(csv.reader(file))
    with open(sys.argv[2], "rb") as lines:
        pages = [json.loads(line)["text"] for line in lines]
    labels, texts = [int(item[0]) - 1 for item in items[:TRAINING_ROWS]], [f"{title} {body}" for _, title, body in items]
    forest = forest_model(texts[:TRAINING_ROWS], labels, texts[TRAINING_ROWS:])
    print(json.dumps(text_models(texts[:TRAINING_ROWS], labels, pages) | {"forest": forest}))


if __name__ == "__main__":
    main()
