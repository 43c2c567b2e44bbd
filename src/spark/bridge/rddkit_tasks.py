"""What runs inside Spark's tasks. It moves blocks to and from Node, and never decodes a row."""

import base64
import json
import zipimport
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, NamedTuple

from pyspark import AccumulatorParam, SparkFiles, TaskContext

from rddkit_frames import Frame, NodeProcess

# The first number of a frame that is not data. src/spark/frames.ts has the same.
BEGIN, BLOB, NEXT, END, UPDATES, FAILURE = -1, -2, -3, -4, -5, -6

FAILURE_MARK = "RDDKIT_FAILURE:"
BLOCK_BYTES = 512 * 1024

# Before every task PySpark has Python list its own archives again, which takes longer than most
# tasks do. Those archives never change.
zipimport.zipimporter.invalidate_caches = lambda self: None  # type: ignore[method-assign]


class Updates(AccumulatorParam[list[bytes]]):
    """Carries each task's accumulator updates, so that Spark counts a retried task once."""

    def zero(self, value: list[bytes]) -> list[bytes]:
        return []

    def addInPlace(self, value1: list[bytes], value2: list[bytes]) -> list[bytes]:
        value1.extend(value2)
        return value1


class Run(NamedTuple):
    """One submit of a job. It has workers of its own, so no state reaches the next."""

    node: str
    bundle: str
    id: str


class Worker(NodeProcess):
    def __init__(self, run: Run) -> None:
        super().__init__(run.node, SparkFiles.get(run.bundle), "worker", [], stdout=2)
        self.run = run
        self.blobs: set[str] = set()


# Spark reuses its Python processes, so Node workers last from task to task too.
idle_workers: list[Worker] = []


def take_worker(run: Run) -> Worker:
    while idle_workers:
        worker = idle_workers.pop()
        if worker.run == run and worker.process.poll() is None:
            return worker
        worker.kill()
    return Worker(run)


class Segment:
    """Runs a partition through Node. They take turns, so neither can block the other."""

    def __init__(self, run: Run, work: Any, blobs: dict[str, Any], updates: Any) -> None:
        self.run, self.work = run, work
        self.blobs, self.updates = blobs, updates

    def __call__(self, partition: int, frames: Iterable[Frame]) -> Iterator[Frame]:
        worker = take_worker(self.run)
        try:
            yield from self._converse(worker, partition, iter(frames))
        except BaseException:
            worker.kill()
            raise
        idle_workers.append(worker)

    def _converse(self, worker: Worker, partition: int, frames: Iterator[Frame]) -> Iterator[Frame]:
        for name, blob in self.blobs.items():
            if name not in worker.blobs:
                worker.send(BLOB, 0, name.encode() + b"\n" + blob.value)
        worker.blobs = set(self.blobs)
        context: Any = TaskContext.get()
        task = {"partition": context.partitionId(), "attempt": context.attemptNumber()}
        request = {**self.work, "blobs": [*self.blobs], "task": task}
        worker.send(BEGIN, partition, json.dumps(request).encode())
        while (frame := worker.receive()) is not None:
            kind, _, payload = frame
            if kind == NEXT:
                worker.send(*next(frames, (END, 0, b"")))
            elif kind == UPDATES:
                self.updates.add([payload])
            elif kind == FAILURE:
                raise RuntimeError(FAILURE_MARK + base64.b64encode(payload).decode())
            elif kind == END:
                return
            else:
                yield frame
        code = worker.process.wait()
        raise RuntimeError(
            f"rddkit: a Node worker ended midway, with code {code}. If it ran out of memory, "
            "pass --conf spark.executorEnv.NODE_OPTIONS=--max-old-space-size=8192"
        )


def line_blocks(lines: Iterable[bytes]) -> Iterator[Frame]:
    rest = iter(lines)
    count = 16
    while batch := list(islice(rest, count)):
        block = b"\n".join(batch)
        yield (0, 0, block)
        count = max(1, min(4 * count, count * BLOCK_BYTES // (len(block) + 1)))


class Addressed:
    """Keys frames for Spark's shuffle: destination, bucket, input, then place of origin."""

    def __init__(self, side: int, routes: list[list[int]] | None) -> None:
        self.side, self.routes = side, routes

    def __call__(self, partition: int, frames: Iterable[Frame]) -> Iterator[Any]:
        for position, (destination, bucket, payload) in enumerate(frames):
            for target in [destination] if self.routes is None else self.routes[partition]:
                yield (target, bucket, self.side, partition, position), payload


def destination_of(key: tuple[int, ...]) -> int:
    return key[0]


def delivered(record: Any) -> Frame:
    (_, bucket, side, _, _), payload = record
    return (side, bucket, payload)


def marked(frame: Frame) -> bytes:
    return bytes([frame[0]]) + frame[2]
