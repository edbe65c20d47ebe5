"""Writes the fixtures, with a writer that shares no code with the reader. It needs pyarrow."""
import datetime as dt
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq

at = dt.datetime(2026, 3, 2, 10, 0, 0, 250000)
rule = pa.struct([("cidr", pa.string()), ("ports", pa.list_(pa.int32()))])
table = pa.table({
    "case": ["a", "a", "b"],
    "activity": pa.array(["order", "pay", "order"]).dictionary_encode(),
    "time": pa.array([at, at + dt.timedelta(hours=1), at], pa.timestamp("ns", "Europe/Berlin")),
    "local": pa.array([at, None, dt.datetime(1969, 12, 31, 23, 59, 59, 500000)], pa.timestamp("ms")),
    "day": [at.date(), None, None],
    "clock": [at.time(), None, None],
    "price": pa.array([Decimal("12.50"), Decimal("-0.05"), None], pa.decimal128(20, 2)),
    "n": [7.0, float("nan"), None],
    "small": pa.array([0.1, float("-inf"), 1e30], pa.float32()),
    "big": pa.array([2**64 - 1, 0, None], pa.uint64()),
    "ok": [True, False, None],
    "raw": [b"\xff\x00", b'a"\n', None],
    "tags": [["x", None], [], None],
    "rules": pa.array([[{"cidr": "0.0.0.0/0", "ports": [1, 2]}, {"ports": []}], [None], None], pa.list_(rule)),
    "user": [{"name": "ann", "age": 3}, {"name": None, "age": 4}, None],
    "labels": pa.array([[(1, "v"), (2, None)], [], None], pa.map_(pa.int8(), pa.string())),
})
pq.write_table(table, "orders.parquet", row_group_size=2, write_statistics=False, store_schema=False)
pq.write_table(table.select(["time"]), "int96.parquet", use_deprecated_int96_timestamps=True, compression="zstd", store_schema=False)
