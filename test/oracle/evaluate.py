"""Has Spark evaluate expressions. Usage: evaluate.py INPUT OUTPUT

The input is a JSON list of [zone, [expression, ...]] batches. The output has a list of results for each batch: the
value cast to a string, null, or {"error": ...}.
"""

import json
import logging
import sys

from pyspark.sql import SparkSession

spark = (
    SparkSession.builder.master("local[1]")
    .config("spark.ui.enabled", "false")
    .config("spark.sql.ansi.enabled", "false")
    # Spark would otherwise replace ${…} in the text, before it parses it.
    .config("spark.sql.variable.substitute", "false")
    .config("spark.sql.dataFrameQueryContext.enabled", "false")
    .getOrCreate()
)
spark.sparkContext.setLogLevel("OFF")
logging.disable(logging.CRITICAL)


def evaluate(expressions):
    """One query for all; if any fails, halves until the culprit is alone."""
    items = ", ".join(f"CAST(({text}) AS STRING)" for text in expressions)
    try:
        return json.loads(spark.sql(f"SELECT to_json(array({items})) FROM VALUES (1)").collect()[0][0])
    except Exception as error:
        if len(expressions) == 1:
            return [{"error": str(error)[:200]}]
    middle = len(expressions) // 2
    return evaluate(expressions[:middle]) + evaluate(expressions[middle:])


results = []
with open(sys.argv[1]) as source:
    for zone, expressions in json.load(source):
        spark.conf.set("spark.sql.session.timeZone", zone)
        results.append(evaluate(expressions))
with open(sys.argv[2], "w") as target:
    json.dump(results, target)
