"""Spark's side of spark_test.go. usage: with_spark.py DIR

DIR has training.rows and trial.rows. Each line of standard input is a request, and is answered by a line:

  ["fit", UNFITTED, MODEL]  fit a saved pipeline, save its model, and transform the trial rows
  ["build", NAME, MODEL]    the same for one of the models that only this script describes
  ["load", MODEL]           transform the trial rows
  ["list"]                  the names that "build" takes
"""
import json
import pathlib
import sys

from pyspark.ml import Pipeline, PipelineModel
from pyspark.ml import classification as C
from pyspark.ml import feature as F
from pyspark.ml.evaluation import BinaryClassificationEvaluator, MulticlassClassificationEvaluator
from pyspark.ml.linalg import DenseVector, SparseVector, VectorUDT
from pyspark.ml.tuning import CrossValidator, ParamGridBuilder, TrainValidationSplit
from pyspark.sql import SparkSession
from pyspark.sql.types import ArrayType, DoubleType, StringType, StructField, StructType

root = pathlib.Path(sys.argv[1])
spark = (SparkSession.builder.master("local[1]").config("spark.ui.enabled", "false")
         .config("spark.driver.host", "127.0.0.1").config("spark.ui.showConsoleProgress", "false")
         .config("spark.sql.shuffle.partitions", "1").config("spark.sql.adaptive.enabled", "false")
         .config("spark.sql.codegen.wholeStage", "false").config("spark.sql.codegen.factoryMode", "NO_CODEGEN")
         .config("spark.driver.extraJavaOptions", "-Duser.language=en -Duser.country=US -XX:TieredStopAtLevel=1 -XX:+UseSerialGC")
         .getOrCreate())
spark.sparkContext.setLogLevel("ERROR")
TYPES = {"text": StringType(), "topic": StringType(), "tokens": ArrayType(StringType()),
         **dict.fromkeys(["counts", "marks", "dense"], VectorUDT()),
         **dict.fromkeys(["label", "flag", "level", "weight"], DoubleType())}


def read(name):
    with open(root / f"{name}.lines", "w") as out:
        for row in json.loads((root / f"{name}.rows").read_text()):
            row.update(counts={"type": 0, **row["counts"]}, marks={"type": 0, **row["marks"]}, dense={"type": 1, "values": row["dense"]})
            print(json.dumps(row), file=out)
    return spark.read.schema(StructType([StructField(*pair) for pair in TYPES.items()])).json(out.name).cache()


def plain(value):
    if isinstance(value, SparseVector):
        return {"size": value.size, "indices": value.indices.tolist(), "values": value.values.tolist()}
    return value.toArray().tolist() if isinstance(value, DenseVector) else value


def answer(model):
    rows = model.transform(trial).collect()
    return [{name: plain(value) for name, value in row.asDict().items() if name not in TYPES} for row in rows]


def categories():
    """Splits by category, on a feature whose trial values go beyond the categories."""
    nominal = [{"idx": 2, "name": "kind", "num_vals": 3}]
    marked = training.withMetadata("dense", {"ml_attr": {"attrs": {"nominal": nominal}, "num_attrs": 4}})
    forest = C.RandomForestClassifier(featuresCol="dense", numTrees=12, maxDepth=3, featureSubsetStrategy="1", seed=1)
    return Pipeline(stages=[forest]).fit(marked)


def cross_validator():
    hashing, bayes = F.HashingTF(inputCol="tokens", outputCol="features"), C.NaiveBayes()
    grid = ParamGridBuilder().addGrid(hashing.numFeatures, [4, 16]).addGrid(bayes.smoothing, [1.0]).build()
    search = CrossValidator(estimator=Pipeline(stages=[hashing, bayes]), estimatorParamMaps=grid, numFolds=2, seed=1,
                            evaluator=MulticlassClassificationEvaluator(metricName="accuracy"))
    return Pipeline(stages=[search]).fit(training)


def validation_split():
    """A candidate whose value is a stage."""
    rest = C.OneVsRest(featuresCol="counts", labelCol="flag", classifier=C.NaiveBayes())
    grid = ParamGridBuilder().addGrid(rest.classifier, [C.NaiveBayes(smoothing=2.0)]).build()
    search = TrainValidationSplit(estimator=rest, estimatorParamMaps=grid, seed=1,
                                  evaluator=BinaryClassificationEvaluator(labelCol="flag"))
    return Pipeline(stages=[search]).fit(training)


def every_column_type():
    return Pipeline(stages=[
        F.CountVectorizer(inputCol="tokens", outputCol="tf"), F.IDF(inputCol="tf", outputCol="features"),
        F.Word2Vec(inputCol="tokens", outputCol="embedding", vectorSize=2, minCount=1, seed=1),
        C.LogisticRegression(maxIter=1, rawPredictionCol="", probabilityCol="linear", predictionCol=""),
        C.DecisionTreeClassifier(maxDepth=3)]).fit(training)


def one_table():
    return Pipeline(stages=[F.CountVectorizer(inputCol="tokens", outputCol="tf")]).fit(training)


# Each has the function that fits it, its Parquet codec and its writer.
BUILT = {"categories": (categories, "snappy", "v1"), "cross-validator": (cross_validator, "snappy", "v1"),
         "validation-split": (validation_split, "snappy", "v1"), "parquet-v2": (every_column_type, "lz4", "v2"),
         **{f"parquet-{codec}": (one_table, codec, "v1") for codec in ["none", "gzip", "zstd", "lz4", "lz4_raw"]}}


def handle(verb, *args):
    if verb == "list":
        return list(BUILT)
    if verb == "load":
        return answer(PipelineModel.load(args[0]))
    build, codec, writer = BUILT[args[0]] if verb == "build" else (lambda: Pipeline.load(args[0]).fit(training), "snappy", "v1")
    model = build()
    spark.conf.set("spark.sql.parquet.compression.codec", codec)
    spark.conf.set("parquet.writer.version", writer)
    model.save(args[1])
    return answer(model)


training, trial = read("training"), read("trial")
for line in sys.stdin:
    try:
        print(json.dumps(handle(*json.loads(line))), flush=True)
    except Exception as error:  # noqa: BLE001 - the test shows it
        print(json.dumps(str(error)), flush=True)
