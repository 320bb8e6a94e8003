"""Times scikit-learn from a file to normalized TF-IDF vectors, and leaves them in the case's Parquet file "out".

usage: scikit_featurize.py CASE_AS_JSON ROUNDS

Hashing needs no shared state, so it runs in a process for each core. Counting with a vocabulary uses one core.
"""
import json
import multiprocessing
import os
import pathlib
import sys
import timeit
from typing import Any

import numpy as np
import orjson
import pyarrow as pa
import pyarrow.parquet as pq
import scipy.sparse
from sklearn.feature_extraction.text import CountVectorizer, HashingVectorizer, TfidfTransformer

CASE, ROUNDS = json.loads(sys.argv[1]), int(sys.argv[2])
ANALYSIS = {"token_pattern": r"""[^ \t-\r.,;!?()"']+""",  # what lies between the lab's gaps
            "stop_words": pathlib.Path("feature/stopwords/english.txt").read_text().split()}


def count_part(part: int, parts: int) -> Any:
    with open(CASE["path"], "rb") as lines:
        texts = (orjson.loads(line)["text"] for i, line in enumerate(lines) if i % parts == part)
        if CASE["vocabulary"]:
            return CountVectorizer(dtype=np.float64, **ANALYSIS).fit_transform(texts)
        return HashingVectorizer(n_features=20000, alternate_sign=False, norm=None, **ANALYSIS).transform(texts)


def count() -> Any:
    if CASE["vocabulary"]:
        return count_part(0, 1)
    cores = os.cpu_count() or 1
    with multiprocessing.Pool(cores) as pool:
        return scipy.sparse.vstack(pool.starmap(count_part, [(i, cores) for i in range(cores)]))


def weigh(counts: Any) -> Any:
    idf = TfidfTransformer().fit(counts)
    idf.idf_ -= 1  # Spark's formula
    return idf.transform(counts, copy=False)


def write(x: Any) -> None:
    """Writes the rows with the fields of Spark's vectors."""
    x.sort_indices()
    rows, size = x.shape
    fields = [np.zeros(rows, np.int8), np.full(rows, size, np.int32),
              pa.ListArray.from_arrays(x.indptr, x.indices.astype(np.int32, copy=False)),
              pa.ListArray.from_arrays(x.indptr, x.data)]
    vectors = pa.StructArray.from_arrays(fields, ["type", "size", "indices", "values"])
    pq.write_table(pa.table({"features": vectors}), CASE["out"])


def main() -> None:
    counts = count()
    out = {"rows": counts.shape[0], "terms": float(counts.sum())}
    write(weigh(counts))
    for name, job in ("discard", lambda: weigh(count())), ("parquet", lambda: write(weigh(count()))):
        if CASE[name]:
            out[name] = min(timeit.repeat(job, number=1, repeat=ROUNDS))
    print(json.dumps(out))


if __name__ == "__main__":
    main()
