"""Runs pipelines on PySpark: a JSON list of them in one file, their outcomes to another."""

import json
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from pyspark import RDD, SparkConf, SparkContext, StorageLevel, __version__
from pyspark.statcounter import StatCounter

from vocabulary import VOCABULARY


def as_tuples(value: Any) -> Any:
    return tuple(map(as_tuples, value)) if isinstance(value, list) else value


def argument(sc: SparkContext, given: Any) -> Any:
    if isinstance(given, list):
        return [as_tuples(item) for item in given]
    if not isinstance(given, dict):
        return given
    ((kind, body),) = given.items()
    if kind == "fn":
        return VOCABULARY[body]
    if kind == "rdd":
        return build(sc, body)
    if kind == "rdds":
        return [build(sc, calls) for calls in body]
    if kind == "level":
        return getattr(StorageLevel, body)
    return as_tuples(body)


def call(sc: SparkContext, target: Any, method: str, *args: Any) -> Any:
    values = [argument(sc, given) for given in args]
    if method == "runJob":
        return sc.runJob(target, *values)
    if method == "mapKeys":
        return target.map(lambda pair: (values[0](pair[0]), pair[1]))
    return getattr(target, method)(*values)


def build(sc: SparkContext, calls: list[Any]) -> Any:
    target: Any = sc
    for step in calls:
        # checkpoint and localCheckpoint return nothing.
        result = call(sc, target, *step)
        target = target if result is None else result
    return target


def plain(value: Any) -> Any:
    if isinstance(value, StatCounter):
        value = dict(value.asDict())
    if isinstance(value, dict):
        return [plain(entry) for entry in value.items()]
    if isinstance(value, (list, tuple, Iterator)):
        return [plain(item) for item in value]
    if isinstance(value, float):
        number = float(value)
        return number if abs(number) < float("inf") else json.dumps(number)
    return value


def outcome(sc: SparkContext, pipeline: dict[str, Any]) -> Any:
    try:
        rdd = build(sc, pipeline["calls"])
        value = plain(call(sc, rdd, *pipeline["action"]))
        return {"partitions": rdd.getNumPartitions(), "value": value}
    except Exception:
        return {"fails": True}


def main(source: str, target: str) -> None:
    conf = (
        SparkConf()
        .setMaster("local[2]")
        .set("spark.ui.enabled", "false")
        .set("spark.ui.showConsoleProgress", "false")
        .set("spark.driver.bindAddress", "127.0.0.1")
        .set("spark.driver.host", "127.0.0.1")
        .set("spark.log.level", "OFF")
    )
    with SparkContext(conf=conf) as sc, tempfile.TemporaryDirectory() as checkpoints:
        sc.addPyFile(str(Path(__file__).with_name("vocabulary.py")))
        sc.setCheckpointDir(checkpoints)
        pipelines = json.loads(Path(source).read_text())
        with ThreadPoolExecutor(3) as pool:
            outcomes = list(pool.map(lambda pipeline: outcome(sc, pipeline), pipelines))
    members = [name for name in dir(RDD) if not name.startswith("_")]
    report = {"version": __version__, "members": members, "outcomes": outcomes}
    Path(target).write_text(json.dumps(report))


if __name__ == "__main__":
    main(*sys.argv[1:])
