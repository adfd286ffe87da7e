"""One Spark session. Arguments: Iceberg's jars, and the catalog's options as JSON."""
import json
import sys
import uuid

from calls import serve
from pyspark.sql import SparkSession

settings = {
    "spark.driver.extraClassPath": sys.argv[1],
    "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1",
    "spark.ui.enabled": "false",
    "spark.sql.shuffle.partitions": "1",
    "spark.sql.session.timeZone": "UTC",
    "spark.sql.parquet.outputTimestampType": "TIMESTAMP_MICROS",
    "spark.sql.extensions": "org.apache.iceberg.spark.extensions.IcebergSparkSessionExtensions",
    "spark.sql.defaultCatalog": "lake",
    "spark.sql.catalog.lake": "org.apache.iceberg.spark.SparkCatalog",
    "spark.sql.catalog.lake.cache-enabled": "false",
    "spark.sql.catalog.lake.default-namespace": "default",
    **{f"spark.sql.catalog.lake.{key}": value for key, value in json.loads(sys.argv[2]).items()},
}
spark = SparkSession.builder.master("local[1]").config(map=settings).getOrCreate()
iceberg = spark._jvm.org.apache.iceberg


def sql(statements):
    for statement in statements:
        rows = spark.sql(statement).collect()
    return [row.asDict(recursive=True) for row in rows]


def export(query, folder):
    spark.sql(query).write.mode("overwrite").parquet(folder)


def write_folder(source, folder, columns):
    """As Spark writes by default, which is with INT96 times."""
    spark.conf.set("spark.sql.parquet.outputTimestampType", "INT96")
    spark.read.parquet(source).write.partitionBy(columns).parquet(folder)
    spark.conf.set("spark.sql.parquet.outputTimestampType", "TIMESTAMP_MICROS")


def files_scanned(query):
    frame = spark.sql(query)
    frame.collect()
    scan = frame._jdf.queryExecution().executedPlan().collectLeaves().head()
    return scan.metrics().apply("resultDataFiles").value()


def delete_equal(name, column, values, partition):
    """Spark's SQL writes no equality deletes, so this uses Iceberg's Java writer, as Flink does."""
    table = iceberg.spark.Spark3Util.loadIcebergTable(spark._jsparkSession, name)
    schema = table.schema().select([column])
    ids = spark.sparkContext._gateway.new_array(spark._jvm.int, 1)
    ids[0] = schema.findField(column).fieldId()
    spec = table.specs()[0] if partition is None else table.spec()
    key = None
    if partition is not None:
        key = iceberg.data.GenericRecord.create(spec.partitionType())
        key.set(0, partition)
    file = table.io().newOutputFile(f"{table.location()}/data/{uuid.uuid4()}.parquet")
    factory = iceberg.data.GenericAppenderFactory(table.schema(), spec, ids, schema, None)
    writer = factory.newEqDeleteWriter(iceberg.encryption.EncryptedFiles.plainAsEncryptedOutput(file), iceberg.FileFormat.PARQUET, key)
    for value in values:
        record = iceberg.data.GenericRecord.create(schema)
        record.set(0, value)
        writer.write(record)
    writer.close()
    table.newRowDelta().addDeletes(writer.toDeleteFile()).commit()


def stream(name, folder, max_files):
    """Reads a table's whole history as a stream, into Parquet files."""
    reader = spark.readStream.format("iceberg").option("streaming-max-files-per-micro-batch", max_files)
    writer = reader.load(name).writeStream.format("parquet").option("checkpointLocation", f"{folder}/checkpoint")
    query = writer.start(f"{folder}/rows")
    query.processAllAvailable()
    query.stop()


def remove_orphans(name):
    """The SQL procedure refuses any age under a day."""
    table = iceberg.spark.Spark3Util.loadIcebergTable(spark._jsparkSession, name)
    action = iceberg.spark.actions.SparkActions.get().deleteOrphanFiles(table)
    action.olderThan(spark._jvm.System.currentTimeMillis()).execute()


serve(globals())
spark.stop()
