"""pysparkling and PySpark, which share an API: python.py <engine> <workload> ..."""

import json
import math
import resource
import statistics
import sys
import time
from collections.abc import Callable
from functools import reduce
from operator import add
from typing import Any


def input_of(workload: str, scale: float) -> Any:
    state = 1

    def draw(below: float) -> int:
        nonlocal state
        state = state * 48271 % 2147483647
        return state % int(below)

    def times(length: float, make: Callable[[int], Any]) -> list[Any]:
        return [make(at) for at in range(int(length * scale))]

    makers: dict[str, Callable[[], Any]] = {
        "numbers": lambda: times(2e6, lambda _: draw(1000)),
        "words": lambda: times(
            1e5, lambda _: " ".join(f"w{draw(draw(20_000) + 1)}" for _ in range(10))
        ),
        "twoPartKey": lambda: times(
            1e6, lambda _: {"region": f"r{draw(50)}", "product": draw(200), "amount": draw(100)}
        ),
        "join": lambda: [
            times(2e5, lambda at: (at, draw(100))),
            times(2e5, lambda _: (draw(2.5e5 * scale), draw(100))),
        ],
        "groupMean": lambda: times(1e6, lambda _: (f"k{draw(10_000)}", draw(1000))),
        "sort": lambda: times(1e6, lambda id: {"id": id, "score": draw(2147483647) / 1024}),
        "flights": lambda: ".cache/flights-small.csv" if scale < 1 else ".cache/flights.csv",
        "tiny": lambda: [
            [("math", 55), ("math", 56), ("english", 57)],
            [("english", 58), ("science", 59), ("science", 54)],
            [("math", 50), ("english", 25), ("science", 25)],
        ],
    }
    return makers[workload]()


def mean(values: Any) -> float:
    return float(sum(values) / len(values))


def flights(sc: Any, path: str) -> Any:
    lines = sc.textFile(path)
    header = lines.first()
    delays = (
        lines.filter(lambda line: line != header)
        .map(lambda line: line.split(","))
        .map(lambda cells: (cells[3], int(cells[1])))
    )
    return delays.groupByKey().mapValues(mean).top(10, lambda pair: pair[1])


def join(left: Any, right: Any) -> Any:
    # pysparkling's join keeps one value of a repeated key, so it must go by way of cogroup.
    if "pysparkling" not in type(left).__module__:
        return left.join(right)
    return left.cogroup(right).flatMapValues(lambda g: [(a, b) for a in g[0] for b in g[1]])


JOBS: dict[str, Callable[[Any, Any], Any]] = {
    "numbers": lambda sc, rows: sc.parallelize(rows)
    .map(lambda n: n * 3)
    .filter(lambda n: n % 2 == 0)
    .map(lambda n: n + 1)
    .sum(),
    "words": lambda sc, lines: sc.parallelize(lines)
    .flatMap(lambda line: line.split(" "))
    .map(lambda word: (word, 1))
    .reduceByKey(add)
    .collect(),
    "twoPartKey": lambda sc, rows: sc.parallelize(rows)
    .map(lambda row: ((row["region"], row["product"]), row["amount"]))
    .reduceByKey(add)
    .collect(),
    "join": lambda sc, sides: join(*map(sc.parallelize, sides)).collect(),
    "groupMean": lambda sc, rows: sc.parallelize(rows).groupByKey().mapValues(mean).collect(),
    "sort": lambda sc, rows: sc.parallelize(rows).sortBy(lambda row: row["score"]).collect(),
    "flights": flights,
    "tiny": lambda sc, lists: join(
        sc.parallelize(lists[2]), sc.parallelize(lists[0]).union(sc.parallelize(lists[1]))
    )
    .map(lambda row: (row[0], row[1][0] * row[1][1] / 100))
    .reduceByKey(add)
    .collect(),
}


def mixed(parts: Any, start: int) -> int:
    return reduce(lambda total, part: (total * 31 + part) % 1_000_003, parts, start)


def weigh(value: Any) -> int:
    if isinstance(value, (int, float)):
        return math.floor(value * 100 + 0.5)
    if isinstance(value, str):
        return mixed(map(ord, value), 7)
    return mixed(map(weigh, value.values() if isinstance(value, dict) else value), 7)


def digest_of(workload: str, output: Any) -> Any:
    if workload == "numbers":
        return output
    weights = map(weigh, output)
    return mixed(weights, 0) if workload in ("sort", "flights") else sum(weights)


def context_for(engine: str) -> Any:
    if engine == "pysparkling":
        import pysparkling

        return pysparkling.Context()
    import pyspark

    conf = pyspark.SparkConf().set("spark.ui.enabled", "false").set("spark.log.level", "OFF")
    return pyspark.SparkContext("local[2]", conf=conf.set("spark.ui.showConsoleProgress", "false"))


def measure(sc: Any, workload: str, repeats: int) -> dict[str, Any]:
    JOBS[workload](sc, input_of(workload, 0.01))
    given = input_of(workload, 1)
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        output = JOBS[workload](sc, given)
        times.append(1000 * (time.perf_counter() - started))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return {"ms": statistics.median(times), "mb": peak, "digest": digest_of(workload, output)}


def main(engine: str, *workloads: str) -> None:
    if engine == "job":
        print(json.dumps(flights(context_for("pyspark"), workloads[0])))
        return
    sc = context_for(engine)
    for workload in workloads:
        is_quick = workload == "tiny" and engine == "pysparkling"
        print(json.dumps(measure(sc, workload, 2001 if is_quick else 3)), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
