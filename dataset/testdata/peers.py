"""Has the peers read what textml wrote in a folder, and write Parquet for it to read.

usage: peers.py FOLDER
"""

import datetime
import decimal
import json
import sys

import folders
import pyarrow as pa
import pyarrow.parquet as pq
from pyspark.ml.feature import Normalizer
from pyspark.ml.linalg import VectorUDT
from pyspark.sql import SparkSession
from sklearn.datasets import load_svmlight_file

folder = sys.argv[1]
spark = (
    SparkSession.builder.master("local[1]")
    .config("spark.ui.enabled", "false")
    .config("spark.sql.shuffle.partitions", "1")
    .config("spark.sql.session.timeZone", "UTC")
    .getOrCreate()
)
ours = spark.read.parquet(f"{folder}/ours.parquet")
assert ours.schema["features"].dataType == VectorUDT()
before, after = spark.read.parquet("testdata/carried/types"), spark.read.parquet(f"{folder}/carried.parquet")
assert before.schema == after.schema, after.schema
assert before.toJSON().collect() == after.toJSON().collect()
table = spark.read.csv(f"{folder}/ours.csv", header=True, multiLine=True, escape='"')
assert table.select("text", "url").collect() == ours.select("text", "url").collect()
normalized = Normalizer(inputCol="features", outputCol="unit", p=1.0).transform(ours.dropna(subset="features"))
x, y = load_svmlight_file(f"{folder}/ours.libsvm", n_features=3, zero_based=False)
print(
    json.dumps(
        {
            "types": ours.dtypes,
            "rows": [[repr(v) for v in row] for row in ours.collect()],
            "unit": [row.unit.toArray().tolist() for row in normalized.collect()],
            "arrow": pq.read_table(f"{folder}/ours.parquet")["id"].to_pylist(),
            "x": x.toarray().tolist(),
            "y": y.tolist(),
        }
    )
)

ours.write.parquet(f"{folder}/spark")
ours.write.option("compression", "zstd").parquet(f"{folder}/spark-zstd")
ours.write.option("compression", "lz4").parquet(f"{folder}/spark-lz4")
ours.select("id", "text").write.option("header", "true").csv(f"{folder}/spark-csv")
ours.select("id", "features").write.json(f"{folder}/spark-json")
spark.sql(
    "select 'a' text, timestamp'2020-01-02 03:04:05.5' t, -1.50 d, map('k', array(1, null)) m, named_struct('body', 'b') meta"
).write.parquet(f"{folder}/spark-types")
folders.record(spark, f"{folder}/folders")
spark.stop()

table = pa.table(
    {
        "Text": pa.array(["a", None, "c"] * 2000, pa.large_string()),
        "n": pa.array([2**64 - 1, 0, None] * 2000, pa.uint64()),
        "day": [datetime.date(2020, 1, 2), None, None] * 2000,
        "at": pa.array([1500, None, None] * 2000, pa.timestamp("ms")),
        "d": [decimal.Decimal("-0.05"), None, None] * 2000,
        "raw": [b"\xff", None, b"ok"] * 2000,
        "contents": [[{"subtype": "paragraph", "content": "p"}, None], None, []] * 2000,
        "grid": [[[1.5], [], None], None, [[float("nan")]]] * 2000,
    }
)
pq.write_table(table, f"{folder}/arrow.parquet", row_group_size=1000)
pq.write_table(
    table, f"{folder}/arrow-v2.parquet", data_page_version="2.0", compression="gzip", use_dictionary=False, data_page_size=512
)
