"""Times fits on cached vectors in one warm Spark. usage: spark-submit spark_logistic.py VECTORS FITS_AS_JSON ROUNDS

A first fit, which is not timed, shows how many iterations come within 1e-6 of the fit's "objective". So many are then
tried on one partition and on one for each core, and the faster layout gets the rest of the rounds.
"""
import json
import pathlib
import sys
import time
from typing import Any

from pyspark.ml.classification import LogisticRegression
from pyspark.ml.linalg import SparseVector
from pyspark.sql import DataFrame, SparkSession


def best_time(layouts: list[DataFrame], fit: dict[str, Any], rounds: int) -> dict[str, float]:
    estimator = LogisticRegression(labelCol=fit["labelCol"], regParam=float(fit["regParam"]), maxIter=500, tol=1e-10,
                                   elasticNetParam=float(fit["elasticNetParam"]), standardization=fit["standardization"])
    history = estimator.fit(layouts[0]).summary.objectiveHistory
    estimator.setMaxIter(next((i for i, value in enumerate(history) if value <= fit["objective"] * (1 + 1e-6)), 500))

    def run(layout: int) -> tuple[float, float, int]:
        start = time.perf_counter()
        model = estimator.fit(layouts[layout])
        return time.perf_counter() - start, model.summary.objectiveHistory[-1], layout

    first = min(run(layout) for layout in range(len(layouts)))
    seconds, objective, _ = min([first] + [run(first[2]) for _ in range(rounds - 1)])
    return {"seconds": seconds, "objective": objective}


def main() -> None:
    spark = SparkSession.builder.getOrCreate()
    rows = [json.loads(line) for line in pathlib.Path(sys.argv[1]).read_text().splitlines()]
    data = spark.createDataFrame(
        [(float(r["label"]), float(r["sports"]), SparseVector(*(r["features"][k] for k in ("size", "indices", "values"))))
         for r in rows], ["label", "sports", "features"])
    layouts = [data.coalesce(1).localCheckpoint(), data.localCheckpoint()]
    answers = {fit["name"]: best_time(layouts, fit, int(sys.argv[3])) for fit in json.loads(sys.argv[2])}
    spark.stop()
    print(json.dumps(answers))


if __name__ == "__main__":
    main()
