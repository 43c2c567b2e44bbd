"""Has Spark SQL read the folders that rddkit saved, and write their rows in its own way."""

import json
import sys

from pyspark.sql import SparkSession

root = sys.argv[1]
spark = SparkSession.builder.master("local[1]").config("spark.ui.enabled", "false").getOrCreate()
schema = "id int, note string, x double, at timestamp"
# docs/csv.md gives these options.
reader = {"header": True, "multiLine": True, "nullValue": "\0"}
frames = {
    "csv": spark.read.options(**reader, escape='"').csv(f"{root}/csv", schema),
    "backslash": spark.read.options(**reader).csv(f"{root}/backslash", schema),
    "json": spark.read.json(f"{root}/json", schema),
}
for name, frame in frames.items():
    with open(f"{root}/{name}.seen", "w") as seen:
        json.dump([json.loads(row) for row in frame.orderBy("id").toJSON().collect()], seen)

rows = frames["json"].orderBy("id").coalesce(1)
rows.write.csv(f"{root}/spark-csv", header=True, ignoreLeadingWhiteSpace=False)
rows.write.csv(f"{root}/spark-tsv", header=True, ignoreLeadingWhiteSpace=False, sep="\t")
for codec in ["none", "gzip", "bzip2", "deflate", "snappy", "lz4"]:
    rows.write.json(f"{root}/spark-{codec}", compression=codec)
rows.write.parquet(f"{root}/spark-parquet")
rows.write.orc(f"{root}/spark-orc")
rows.write.partitionBy("id").json(f"{root}/spark-partitioned")
