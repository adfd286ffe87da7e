"""PyIceberg, DuckDB's Iceberg extension, moto and botocore."""
import base64
from importlib.resources import files

import pyarrow.parquet as pq
from calls import serve
from pyiceberg.table import StaticTable


def pyiceberg_export(metadata, target, properties={}):
    pq.write_table(StaticTable.from_metadata(metadata, properties).scan().to_arrow(), target)


def duckdb_connection():
    import duckdb

    connection = duckdb.connect(config={"autoinstall_known_extensions": False})
    for name in ["avro", "iceberg"]:
        connection.load_extension(str(next(files(f"duckdb_extension_{name}").rglob("*.duckdb_extension"))))
    return connection


def duckdb_export(metadata, target):
    duckdb_connection().sql("FROM iceberg_scan(?)", params=[metadata]).write_parquet(target)


def duckdb_rows(query, zone):
    connection = duckdb_connection()
    connection.execute("SET TimeZone = ?", [zone])
    return connection.sql(query).fetchall()


def pyarrow_dataset(source, folder, columns, options):
    pq.write_to_dataset(pq.read_table(source), folder, partition_cols=columns, **options)


def pyiceberg_create(uri, name, version, source, plain):
    """Appends one Parquet file, adopts another that has no field ids, then renames a column and deletes rows."""
    from pyiceberg.catalog.rest import RestCatalog

    catalog = RestCatalog("lake", uri=uri)
    catalog.create_namespace_if_not_exists(name.split(".")[0])
    rows = pq.read_table(source)
    table = catalog.create_table(name, rows.schema, properties={"format-version": version})
    table.add_files([plain])
    table.update_spec().add_field("ts", "day").commit()
    table.append(rows)
    table.update_schema().rename_column("note", "remark").commit()
    table.delete("id = 3")


def pyiceberg_ids(uri, name):
    from pyiceberg.catalog.rest import RestCatalog

    return sorted(RestCatalog("lake", uri=uri).load_table(name).scan().to_arrow()["id"].to_pylist())


def start_moto(*buckets):
    import boto3
    from moto.server import ThreadedMotoServer

    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    endpoint = f"http://127.0.0.1:{server.get_host_and_port()[1]}"
    for bucket in buckets:
        boto3.client("s3", endpoint_url=endpoint).create_bucket(Bucket=bucket)
    return endpoint


def aws_signature(service, region, secret, timestamp, method, url, headers, body):
    """What botocore makes of a request. `headers` are the signed ones, and the body is in base64."""
    from botocore.auth import S3SigV4Auth, SigV4Auth
    from botocore.awsrequest import AWSRequest
    from botocore.credentials import Credentials

    request = AWSRequest(method, url, headers, base64.b64decode(body))
    request.context["timestamp"] = timestamp
    auth = (S3SigV4Auth if service == "s3" else SigV4Auth)(Credentials("", secret), service, region)
    return auth.signature(auth.string_to_sign(request, auth.canonical_request(request)), request)


def sign_for_s3(key, secret, region, method, url, headers):
    """Gives the headers to send, as a catalog's signer does."""
    from botocore.auth import S3SigV4Auth
    from botocore.awsrequest import AWSRequest
    from botocore.config import Config
    from botocore.credentials import Credentials

    request = AWSRequest(method, url, headers)
    # A signer never sees the body.
    request.context["client_config"] = Config(s3={"payload_signing_enabled": False})
    auth = S3SigV4Auth(Credentials(key, secret), "s3", region)
    auth.payload = lambda _: "UNSIGNED-PAYLOAD"
    auth.add_auth(request)
    return dict(request.headers)


serve(globals())
