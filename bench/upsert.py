"""Times PyIceberg's upsert of some Parquet rows into a copy of a table. Prints milliseconds and the table's rows."""

import json
import sys
import time

import pyarrow.parquet as pq
from pyiceberg.catalog.memory import InMemoryCatalog

warehouse, metadata, changes = sys.argv[1:]
catalog = InMemoryCatalog("bench", warehouse=f"file://{warehouse}")
catalog.create_namespace("default")
table = catalog.register_table("default.t", metadata)
rows = pq.read_table(changes).cast(table.schema().as_arrow())
start = time.perf_counter()
table.upsert(rows, join_cols=["id"])
ms = 1000 * (time.perf_counter() - start)
print(json.dumps({"ms": ms, "rows": table.scan().count()}))
