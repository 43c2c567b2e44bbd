"""Has Spark SQL write a table of awkward values as Parquet and Avro, and read what rddkit saved.

Each line of standard input is a folder to read. The answer is a line of JSON: its types, its rows
and those of the table. test/io/awkward-table.ts has the same table.
"""

import json
import sys

from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as f

root, avro_jar = sys.argv[1:]
spark = (
    SparkSession.builder.master("local[1]")
    .config("spark.ui.enabled", "false")
    .config("spark.ui.showConsoleProgress", "false")
    .config("spark.driver.extraClassPath", avro_jar)
    .config("spark.sql.session.timeZone", "UTC")
    .config("spark.sql.sources.partitionColumnTypeInference.enabled", "false")
    .getOrCreate()
)

COLUMNS = {
    "id int": ["0", "1", "2", "3", "4"],
    "flag boolean": ["true", "false", "true", "false"],
    "small int": ["-2147483648", "2147483647", "0", "-1"],
    "big bigint": ["-9223372036854775808", "9223372036854775807", "9007199254740993", "-1"],
    "single float": ["0.1", "'NaN'", "'-Infinity'", "1"],
    "real double": ["'-0.0'", "'NaN'", "'Infinity'", "'4.9e-324'"],
    "price decimal(9,2)": ["1.10", "-0.05", "9999999.99", "0"],
    "huge decimal(38,10)": [f"'{'9' * 28}.{'9' * 10}'", "-1", "1.5", "0.25"],
    "text string": ["'\ufeffé😀'", "''", "'a\\nb\\u0000'", "'\ufffd'"],
    "bytes binary": ["x'ff00fe'", "x''", "x'efbbbf'", "x'61'"],
    "day date": ["'0001-01-01'", "'9999-12-31'", "'1969-12-31'", "'2024-02-29'"],
    "at timestamp": [
        "'1969-12-31 23:59:59.999999'",
        "'9999-12-31 23:59:59.999999'",
        "'1500-01-01 00:00:00.001'",
        "'2024-03-31 02:30:00'",
    ],
    "wall timestamp_ntz": ["'2024-03-31 02:30:00'", "'1970-01-01'", "null", "null"],
    "lists array<array<bigint>>": [
        "array(array(1, null), array(), null)",
        "array()",
        "array(array(9007199254740993))",
        "array(null)",
    ],
    "nested struct<__proto__:string,costs:array<struct<net:decimal(5,1)>>>": [
        "struct('p', array(struct(1.5), null, struct(null)))",
        "struct(null, null)",
        "struct('', array())",
        "null",
    ],
    "tags map<string,int>": [
        "map('__proto__', 1, '', null)",
        "map()",
        "map('2', 2, '1', 1)",
        "null",
    ],
    "nothing string": ["null"] * 4,
    "folder string": ["'../x'", "'a=b/c%41 d'", "'é:#?*\\\\'", "'007'"],
}


def cell(column: str, row: int) -> str:
    name, kind = column.split(" ")
    return f"cast({[*COLUMNS[column], 'null'][row]} as {kind}) as `{name}`"


selects = (f"select {', '.join(cell(column, row) for column in COLUMNS)}" for row in range(5))
table = spark.sql(" union all ".join(selects)).coalesce(1).localCheckpoint()


def write(name: str, settings: dict[str, str] | None = None, **options: str) -> None:
    for key, value in (settings or {}).items():
        spark.conf.set(f"spark.sql.parquet.{key}", value)
    writer = table.write.format(name.split("-")[0]).options(**options)
    (writer.partitionBy("folder") if "partitioned" in name else writer).save(f"{root}/{name}")
    for key in settings or {}:
        spark.conf.unset(f"spark.sql.parquet.{key}")


for codec in ["none", "snappy", "gzip", "zstd", "lz4", "lz4_raw"]:
    write(f"parquet-{codec}", compression=codec)
write("parquet-v2", {"outputTimestampType": "TIMESTAMP_MICROS"}, **{"parquet.writer.version": "v2"})
write("parquet-legacy", {"writeLegacyFormat": "true", "outputTimestampType": "TIMESTAMP_MILLIS"})
write("parquet-partitioned")
for codec in ["uncompressed", "snappy", "deflate", "bzip2", "xz", "zstandard"]:
    write(f"avro-{codec}", compression=codec)
write("avro-partitioned")
write("parquet-julian", {"datetimeRebaseModeInWrite": "LEGACY", "int96RebaseModeInWrite": "LEGACY"})
spark.sql("select 1 as id, parse_json('{\"a\": 1}') as v").write.parquet(f"{root}/variant")
print("{}", flush=True)


def texts(frame: DataFrame) -> list[str]:
    whole = f.struct(*table.columns)
    exact = frame.withColumn("at", f.unix_micros("at")).select(f.to_json(whole))
    # Numbers stay as Spark spelled them. Its Avro reader puts a map's keys in another order.
    rows = (json.loads(row[0], parse_int=str, parse_float=str) for row in exact.collect())
    return sorted(json.dumps(row, sort_keys=True) for row in rows)


for line in sys.stdin:
    form, folder = json.loads(line)
    found = spark.read.format(form).load(folder).where("id < 10")
    in_millis = table.withColumn("at", f.timestamp_millis(f.unix_millis("at")))
    expected = in_millis.select([f.col(one.name).cast(one.dataType) for one in found.schema])
    answer = {"types": dict(found.dtypes), "found": texts(found), "expected": texts(expected)}
    print(json.dumps(answer), flush=True)
