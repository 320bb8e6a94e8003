"""Times fit plus transform in one warm Spark, and leaves each case's vectors in its folder "out".

usage: spark-submit --master URL spark_featurize.py CASES_AS_JSON ROUNDS

A job is tried with the counts cached and without. The faster way then gets the rest of the rounds.
"""
import json
import os
import shutil
import sys
import time
from typing import Any

from pyspark.ml import Pipeline
from pyspark.ml.feature import IDF, CountVectorizer, HashingTF, Normalizer, RegexTokenizer, StopWordsRemover
from pyspark.sql import DataFrame, SparkSession


def run(docs: DataFrame, case: dict[str, Any], parquet: bool, cache: bool) -> float:
    if parquet:
        shutil.rmtree(case["out"], ignore_errors=True)
    counter = (CountVectorizer(inputCol="terms", outputCol="tf", vocabSize=case["vocabulary"]) if case["vocabulary"]
               else HashingTF(inputCol="terms", outputCol="tf", numFeatures=20000))
    counting = Pipeline(stages=[RegexTokenizer(inputCol="text", outputCol="tokens", pattern=case["pattern"]),
                                StopWordsRemover(inputCol="tokens", outputCol="terms"), counter])
    weighing = Pipeline(stages=[IDF(inputCol="tf", outputCol="tfidf"), Normalizer(inputCol="tfidf", outputCol="features")])
    start = time.perf_counter()
    counts = counting.fit(docs).transform(docs).select("tf")
    if cache:
        counts.cache()
    writer = weighing.fit(counts).transform(counts).select("features").write
    if parquet:
        writer.parquet(case["out"])
    else:
        writer.format("noop").mode("overwrite").save()
    seconds = time.perf_counter() - start
    counts.unpersist(True)
    return seconds


def best_time(docs: DataFrame, case: dict[str, Any], parquet: bool, rounds: int) -> float:
    seconds, cache = min((run(docs, case, parquet, cache), cache) for cache in (False, True))
    return min([seconds] + [run(docs, case, parquet, cache) for _ in range(rounds - 1)])


def main() -> None:
    cases, rounds = json.loads(sys.argv[1]), int(sys.argv[2])
    spark = SparkSession.builder.getOrCreate()
    times = {}
    for case in cases:
        docs = spark.read.schema("text string").json(case["path"])
        if case is cases[0]:  # waits for the executors, and warms the JIT compiler
            best_time(docs.sample(fraction=0.2, seed=1), case, True, 1)
        if not case["parquet"]:  # the vectors are compared all the same
            run(docs, case, True, True)
        times[case["name"]] = {job: best_time(docs, case, job == "parquet", rounds)
                               for job in ("discard", "parquet") if case[job]}
    app = spark.sparkContext.applicationId
    spark.stop()
    # The executors of a local cluster leave their logs in Spark's own folder.
    shutil.rmtree(os.path.join(os.environ["SPARK_HOME"], "work", app), ignore_errors=True)
    print(json.dumps(times))


if __name__ == "__main__":
    main()
