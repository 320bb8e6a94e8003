"""Fits and saves a TF-IDF model, then times a warm Spark at loading it.

usage: spark-submit spark_load.py PAGES PATTERN MODEL ROUNDS
"""
import json
import sys
import timeit

from pyspark.ml import Pipeline, PipelineModel
from pyspark.ml.feature import IDF, HashingTF, IDFModel, Normalizer, RegexTokenizer, StopWordsRemover
from pyspark.sql import SparkSession


def main(pages: str, pattern: str, path: str, rounds: str) -> None:
    spark = SparkSession.builder.getOrCreate()
    Pipeline(stages=[
        RegexTokenizer(inputCol="text", outputCol="tokens", pattern=pattern),
        StopWordsRemover(inputCol="tokens", outputCol="terms"),
        HashingTF(inputCol="terms", outputCol="tf"),
        IDF(inputCol="tf", outputCol="tfidf"),
        Normalizer(inputCol="tfidf", outputCol="features"),
    ]).fit(spark.read.schema("text string").json(pages)).save(path)
    loaded: IDFModel = next(s for s in PipelineModel.load(path).stages if isinstance(s, IDFModel))
    idf = loaded.idf.toArray().tolist()
    seconds = min(timeit.repeat(lambda: PipelineModel.load(path), number=1, repeat=int(rounds)))
    spark.stop()
    print(json.dumps({"seconds": seconds, "idf": idf}))


if __name__ == "__main__":
    main(*sys.argv[1:])
