"""Has Spark write folders, adds what jobs leave behind, and records what Spark reads from each.

peers.py calls it, in the Spark that it has started.
"""

import json
import shutil
from pathlib import Path

from pyspark.sql import functions as F

# Each tree is the names of JSON files, and the paths to read in it.
TREES = [
    (["a.json", "_b.json", ".c.json", "d.json._COPYING_", "_temporary/0/e.json", "_k=1.json"], ["", "*", "*.json"]),
    (["a=1/b=x/000000_0", "a=2/b=y/000001_0_copy_1", "a=2/_temporary/0/b=z/000000_0"], ["", "a=1", "a=*/b=*", "*/b=*/*"]),
    (["_a=1/x.json", ".a=2/x.json"], [""]),
    (["t/a%20b=1/x.json"], [""]),
    (["year=1/x.json", "year=__HIVE_DEFAULT_PARTITION__/x.json"], [""]),
]
VALUES = [
    ["007", "+5", "-0"], ["1", "1.50"], ["1", "3000000000"], ["1.5", "3000000000"], ["1", "99999999999999999999", "1e3"],
    ["1d", "2f", "NaN", "-Infinity", ".5", "0x1p3", "9" * 39], ["007", "x"], ["1e3", "1.5"], ["true"], ["0x10"], ["1_0"],
    ["%31"], ["2024-01-02"], ["2024-1-2"], ["2024-13-01"], ["2024-01-02", "2024-01-02 03%3A04%3A05.5"],
    ["2024-01-02 03%3A04%3A05.123"], ["2024-01-02", "1"], ["a+b", "100%", "a%zz", "a=b", "%25%32", "null"],
]  # fmt: skip


def write_tree(root, names):
    for name in names:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(json.dumps({"text": name, "year": 0, "x": float("nan")}) + "\n")


def record(spark, root):
    """Writes the folders under root, and answers.json with the rows of each path."""
    root, answers = Path(root), {}
    spark.sparkContext.setLogLevel("ERROR")

    def read(path, kind, **options):
        rows = spark.read.format(kind).options(**options).load(str(root / path)).withColumnRenamed("value", "text")
        for name, dtype in rows.dtypes:
            if dtype == "timestamp":
                written = F.date_format(name, "yyyy-MM-dd'T'HH:mm:ss.S")
                rows = rows.withColumn(name, F.regexp_replace(written, r"\.0$", ""))
        answers[path] = rows.toJSON().collect()

    for i, (names, paths) in enumerate(TREES):
        write_tree(root / f"tree{i}", names)
        for path in paths:
            read(f"tree{i}/{path}", "json")
    # One file for each place in the lists tries them all at once.
    levels = [[f"k{k}={values[i % len(values)]}" for k, values in enumerate(VALUES)] for i in range(7)]
    write_tree(root / "types", ["/".join(names) + "/x.json" for names in levels])
    read("types", "json")

    texts = ["a\\b", "a\\b,c", "x,\\", 'q"r', '\\"', "two\nlines"]
    keys = ["a b", "a/b:c=d%", "#?[*]'", None, "x", "x"]
    rows = [(text, key, i % 2 + 2023) for i, (text, key) in enumerate(zip(texts, keys))]
    table = spark.createDataFrame(rows, "text string, key string, year int").coalesce(1)
    for kind in ["json", "parquet", "csv"]:
        table.write.partitionBy("year", "key").option("header", True).format(kind).save(str(root / kind))
        read(kind, kind, **({"header": True, "multiLine": True} if kind == "csv" else {}))
    table.write.orc(str(root / "orc"))

    # The long line makes Hadoop cut one block into pieces.
    lines = spark.sql("select concat('line ', id, repeat(' ab', if(id = 7, 200000, 30))) value from range(0, 6000, 1, 1)")
    for codec in ["snappy", "lz4", "deflate"]:
        lines.write.text(str(root / codec), compression=codec)
        lines.limit(0).write.mode("append").text(str(root / codec), compression=codec)
        read(codec, "text")

    spark.conf.set("spark.sql.streaming.fileSink.log.compactInterval", 2)
    write_tree(root / "in", [f"{i}.json" for i in range(3)])
    stream = spark.readStream.schema("text string").option("maxFilesPerTrigger", 1).json(str(root / "in"))
    writer = stream.withColumn("k", F.lit("a b:%")).writeStream.partitionBy("k").trigger(availableNow=True)
    writer.start(str(root / "stream"), "json", checkpointLocation=str(root / "checkpoint")).awaitTermination()
    committed = next((root / "stream").glob("k=*/part-*"))
    shutil.copy(committed, committed.with_name("part-00000-failed.c000.json"))
    read("stream", "json")

    (root / "answers.json").write_text(json.dumps(answers))
