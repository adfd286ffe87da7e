"""Times PyIceberg's planning from a cold table handle. Usage: plan.py METADATA FILTER ROUNDS"""

import json
import statistics
import sys
import time

from pyiceberg.manifest import clear_manifest_cache
from pyiceberg.table import StaticTable

times = []
for _ in range(int(sys.argv[3]) + 1):
    clear_manifest_cache()
    start = time.perf_counter()
    files = len(list(StaticTable.from_metadata(sys.argv[1]).scan(row_filter=sys.argv[2]).plan_files()))
    times.append((time.perf_counter() - start) * 1000)
print(json.dumps({"ms": statistics.median(times[1:]), "files": files}))
