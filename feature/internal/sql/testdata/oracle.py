"""Runs statements through Spark's SQLTransformer.

Usage: oracle.py QUESTIONS

QUESTIONS is a JSON file with "table", a query that makes the rows, and "statements". For each statement a line of
JSON is printed: null if Spark fails, and else the new columns by name, with strings in hexadecimal.
"""

import json
import sys

from pyspark.ml.feature import SQLTransformer
from pyspark.sql import SparkSession

with open(sys.argv[1], encoding="utf-8") as file:
    questions = json.load(file)
spark = (
    SparkSession.builder.master("local[1]")
    .config("spark.ui.enabled", "false")
    # Spark would compute a table of literals before it optimizes the statement, which it does not with a file.
    .config("spark.sql.optimizer.excludedRules", "org.apache.spark.sql.catalyst.optimizer.ConvertToLocalRelation")
    .config("spark.driver.extraJavaOptions", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC")
    .getOrCreate()
)
spark.sparkContext.setLogLevel("OFF")
table = spark.sql(questions["table"])
width = len(table.columns)


def readable(name, kind):
    if kind in ("string", "void"):
        return f"lower(hex(cast({name} as string)))"
    if kind == "array<string>":
        return f"transform({name}, x -> lower(hex(x)))"
    return f"cast({name} as double)"


def answer(statement):
    result = SQLTransformer(statement=statement).transform(table)
    types = result.dtypes
    numbered = result.toDF(*(f"c{i}" for i in range(len(types))))
    rows = numbered.selectExpr("0", *(readable(f"c{i}", types[i][1]) for i in range(width, len(types)))).collect()
    return {name: [row[i + 1] for row in rows] for i, (name, _) in enumerate(types[width:])}


for statement in questions["statements"]:
    try:
        print(json.dumps(answer(statement)))
    except Exception as error:  # noqa: BLE001 - the test shows it
        print(str(error)[:300], file=sys.stderr)
        print("null")
