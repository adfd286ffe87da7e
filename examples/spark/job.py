"""Runs one statement on a local cluster of two executor processes. Arguments: the Iceberg jar, the warehouse, the SQL."""
import os
import sys

import pyspark
from pyspark.sql import SparkSession

jar, warehouse, statement = sys.argv[1:]
os.environ.update(SPARK_HOME=pyspark.__path__[0], SPARK_SCALA_VERSION="2.13", SPARK_LOCAL_IP="127.0.0.1", SPARK_LOCAL_HOSTNAME="localhost")
settings = {
    "spark.driver.extraClassPath": os.path.abspath(jar),
    "spark.executor.extraClassPath": os.path.abspath(jar),
    "spark.ui.enabled": "false",
    # Both executors must be up before the job starts.
    "spark.cores.max": "2",
    "spark.scheduler.minRegisteredResourcesRatio": "1.0",
    "spark.scheduler.maxRegisteredResourcesWaitingTime": "180s",
    "spark.sql.catalog.lake": "org.apache.iceberg.spark.SparkCatalog",
    "spark.sql.catalog.lake.type": "hadoop",
    "spark.sql.catalog.lake.warehouse": warehouse,
}
spark = SparkSession.builder.master("local-cluster[2,1,1024]").config(map=settings).getOrCreate()
spark.sql(statement)

context = spark.sparkContext._jsc.sc()
context.listenerBus().waitUntilEmpty()
executors = context.statusStore().executorList(True)
print(sum(executors.apply(i).totalTasks() > 0 for i in range(executors.size())), "executors ran tasks")
spark.stop()
