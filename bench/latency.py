"""PyIceberg's side of latency.js. Prints the milliseconds that one piece of work took, and a count to compare."""

import datetime
import json
import sys
import time

import pyarrow as pa
from pyiceberg.catalog.rest import RestCatalog
from pyiceberg.expressions import In

settings, work, name = json.loads(sys.argv[1]), *sys.argv[2:]
settings.update({"s3.endpoint": settings.pop("endpoint"), "s3.region": "us-east-1"})


def load():
    return RestCatalog("bench", **settings).load_table(name)


table = load()
row = pa.Table.from_pylist([{"id": -1, "day": datetime.date(2024, 1, 1)}], table.schema().as_arrow())
works = {
    "append": lambda: table.append(row),
    "plan": lambda: len(list(load().scan(row_filter="day = '1970-01-09'").plan_files())),
    "scan": lambda: table.scan().to_arrow().num_rows,
    "delete": lambda: table.delete(In("id", [4 * day + 1 for day in range(200)])),
}

table.append(row)
start = time.perf_counter()
count = works[work]()
ms = 1000 * (time.perf_counter() - start)
print(json.dumps({"ms": ms, "count": count or table.scan().count()}))
