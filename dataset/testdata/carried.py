"""Writes Parquet files of many types with pyarrow, and checks what textml made of them.

usage: carried.py write FOLDER    writes FOLDER/in/NAME, each a file or a folder of parts
       carried.py check FOLDER    compares them with FOLDER/out/NAME, which lacks the rows with the text "drop"
"""

import datetime
import decimal
import pathlib
import sys

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

D = decimal.Decimal
when = datetime.datetime(2024, 1, 2, 3, 4, 5, 123456)
point = pa.struct([("at", pa.timestamp("us", "Asia/Tokyo")), pa.field("n", pa.int16(), False), ("raw", pa.list_(pa.binary()))])
COLUMNS = {
    "int8": (pa.int8(), [-128, 127, 0]),
    "uint8": (pa.uint8(), [255, 0, 1]),
    "int32": (pa.int32(), [-(2**31), 5, 0]),
    "uint32": (pa.uint32(), [2**32 - 1, 5, 0]),
    "int64": (pa.int64(), [2**53 + 1, -(2**63), 0]),
    "uint64": (pa.uint64(), [2**64 - 1, 2**63, 0]),
    "bool": (pa.bool_(), [True, False, True]),
    "half": (pa.float16(), [np.float16(x) for x in (6e-8, -65504, "inf")]),
    "single": (pa.float32(), [0.1, -0.0, float("nan")]),
    "double": (pa.float64(), [0.1, 5e-324, float("-inf")]),
    "cents": (pa.decimal128(5, 2), [D("1.10"), D("-999.99"), D("0.00")]),
    "wide": (pa.decimal128(38, 10), [D("1234567890123456789012345678.0123456789"), D("-1e-10"), D(0)]),
    "wider": (pa.decimal256(76, 3), [D("9" * 73 + ".999"), D("-" + "9" * 73 + ".999"), D(0)]),
    "day": (pa.date32(), [-719162, 2932896, 19724]),
    "day64": (pa.date64(), [0, 86400000, -86400000]),
    "clock": (pa.time32("ms"), [0, 1, 86399999]),
    "fine clock": (pa.time64("ns"), [0, 1, 86399999999999]),
    "millis": (pa.timestamp("ms"), [-1, 0, 253402300799999]),
    "zoned": (pa.timestamp("us", "America/New_York"), [when, when, when]),
    "nanos": (pa.timestamp("ns", "UTC"), [1700000000123456789, -1, 0]),
    "duration": (pa.duration("ms"), [1, -5, 2**60]),
    "binary": (pa.binary(), [b"\xff\x00", b"/wA=", b""]),
    "fixed": (pa.binary(3), [b"abc", b"\xff\xfe\xfd", b"\0\0\0"]),
    "uuid": (pa.uuid(), [bytes(range(16))] * 3),
    "json": (pa.json_(), ['{ "a": 1 }', "null", "not JSON"]),
    "large": (pa.large_string(), ["é", "", "null"]),
    "category": (pa.dictionary(pa.int8(), pa.string()), ["b", "a", "b"]),
    "ordered": (pa.dictionary(pa.int16(), pa.string(), True), ["z", "", "m"]),
    "nothing": (pa.null(), [None] * 3),
    "tags": (pa.list_(pa.string()), [["x", None], [], [None]]),
    "large tags": (pa.large_list(pa.large_string()), [["x"], [], ["y", ""]]),
    "grid": (pa.list_(pa.list_(pa.float32())), [[[1.5, None], [], None], [], [None]]),
    "point": (point, [{"at": when, "n": 1, "raw": [b"\xff", None]}, {"at": None, "n": 2, "raw": None}, {"n": 3, "raw": []}]),
    "counts": (pa.map_(pa.string(), pa.int32()), [[("a", 1), ("a", None)], [], [("", 2)]]),
    "by day": (pa.map_(pa.date32(), pa.list_(pa.decimal128(4, 1))), [[(1, [D("1.5"), None])], [], [(2, None)]]),
}


def everything():
    table = {"text": pa.array(["a", "b", "drop", "c", "d"] * 400)}
    for name, (typ, (x, y, z)) in COLUMNS.items():
        table[name] = pa.array([x, y, x, None, z] * 400, typ)
    table["embedding"] = pa.array([[0.5, i] for i in range(2000)], pa.list_(pa.float32(), 2))
    return pa.table(table)


# The parts of a folder, and the one type that holds them all.
required = pa.list_(pa.field("element", pa.int32(), False))
PARTS = {
    "ints": ([pa.array([1], pa.int32()), pa.array([2**32 - 1], pa.uint32()), pa.array([2**53 + 1])], pa.int64()),
    "floats": ([pa.array([np.float16(0.1)]), pa.array([0.1], pa.float32())], pa.float32()),
    "doubles": ([pa.array([0.1], pa.float32()), pa.array([0.1])], pa.float64()),
    "decimals": ([pa.array([D("-1.125")]), pa.array([D("12345678901234567890.1")])], pa.decimal128(23, 3)),
    "times": ([pa.array([-1], pa.timestamp("ms")), pa.array([1], pa.timestamp("ns"))], pa.timestamp("ns")),
    "late": ([pa.array([None]), pa.array([[datetime.date(2020, 1, 2)]])], pa.list_(pa.date32())),
    "empty lists": ([pa.array([[]]), pa.array([["a", None]])], pa.list_(pa.string())),
    "categories": (
        [pa.array([f"{i} {k}" for k in range(100)], pa.dictionary(pa.int8(), pa.string())) for i in range(2)],
        pa.dictionary(pa.int32(), pa.string()),
    ),
    "orders": (
        [pa.array([x, "m"], pa.dictionary(pa.int8(), pa.string(), True)) for x in "za"],
        pa.dictionary(pa.int8(), pa.string()),
    ),
    "nullable": ([pa.array([[1], []], required), pa.array([[None, 2**40]])], pa.list_(pa.int64())),
}


def frame():
    """Has what Parquet's own types do not describe."""
    dtypes = {"Int64": [2**60 + 1, 0], "UInt8": [255, 0], "Float32": [0.5, 0], "Float64": [0.1, 0], "boolean": [True, False]}
    columns = {dtype: pd.array([x, None, y], dtype) for dtype, (x, y) in dtypes.items()}
    columns["grade"] = pd.Categorical(["high", None, "low"], ["low", "unused", "high"], ordered=True)
    return pd.DataFrame({"text": ["a", "b", "c"], "plain": [1, 2, 3]} | columns)


def write(folder):
    frame().to_parquet(folder / "pandas")
    table = everything()
    pq.write_table(table, folder / "usual", row_group_size=700)
    pq.write_table(table, folder / "v2", data_page_version="2.0", use_dictionary=False, data_page_size=256, compression="zstd")
    pq.write_table(table, folder / "bare", store_schema=False, store_decimal_as_integer=True, compression="brotli")
    pq.write_table(table, folder / "int96", use_deprecated_int96_timestamps=True, store_schema=False, compression="lz4")
    pq.write_table(table.slice(0, 0), folder / "no rows")
    encodings = {"text": "DELTA_BYTE_ARRAY", "binary": "DELTA_LENGTH_BYTE_ARRAY", "bool": "RLE", "fixed": "DELTA_BYTE_ARRAY"}
    encodings |= dict.fromkeys(["int32", "int64"], "DELTA_BINARY_PACKED")
    encodings |= dict.fromkeys(["single", "double", "half", "uint32"], "BYTE_STREAM_SPLIT")
    pq.write_table(table, folder / "encodings", use_dictionary=False, column_encoding=encodings, compression="none")
    for name, (parts, _) in PARTS.items():
        (folder / name).mkdir()
        for i, part in enumerate(parts):
            pq.write_table(pa.table({"text": ["a"] * len(part), "x": part}), folder / name / f"part-{i:05}.parquet")


def values(column):
    """Spells out the values, so that a NaN equals itself and the two zeros differ."""
    if pa.types.is_temporal(column.type):
        column = column.combine_chunks().view(pa.int32() if column.type.bit_width == 32 else pa.int64())
    return repr(column.to_pylist())


def check(source, result):
    got = pq.read_table(result)
    got.validate(full=True)
    if source.name == "pandas":
        pd.testing.assert_frame_equal(pd.read_parquet(result, columns=list(frame())), frame(), check_exact=True)
        return
    if source.is_dir():
        parts, typ = PARTS[source.name]
        want = pa.table({"x": pa.concat_arrays([part.cast(typ) for part in parts])})
    else:
        want = pq.read_table(source)
        want = want.filter(pc.not_equal(want["text"], "drop"))
        stored = [[(c.physical_type, str(c.logical_type)) for c in pq.ParquetFile(f).schema] for f in (source, result)]
        assert stored[0] == stored[1][: len(stored[0])], source.name
        for name, least in {"int64": 2**53 + 1, "double": 0.1, "text": "d", "uint32": 2**32 - 1}.items():
            some = pq.read_table(result, filters=[(name, ">=", least)])  # the bounds in the footer must not hide them
            assert len(some) == len(want) // 4, (source.name, name)
    for name in want.column_names:
        if name == "ordered" and source.name in ("v2", "encodings", "no rows"):  # they have no dictionary page
            assert not got[name].type.ordered
        else:
            assert got[name].type == want[name].type, (source.name, name, got[name].type, want[name].type)
        assert values(got[name]) == values(want[name]), (source.name, name)


root = pathlib.Path(sys.argv[2])
if sys.argv[1] == "write":
    (root / "in").mkdir()
    write(root / "in")
else:
    for path in (root / "in").iterdir():
        check(path, root / "out" / path.name)
