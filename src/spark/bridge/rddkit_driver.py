"""Serves one job's Node driver: turns its requests into RDDs and Spark jobs."""

import hashlib
import json
import os
import re
import shutil
import tempfile
import threading
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pyspark import SparkContext, StorageLevel

import rddkit_tasks as tasks
from rddkit_files import Files, Reply
from rddkit_frames import NodeProcess
from rddkit_parts import write_parts


def describe(error: Exception) -> dict[str, str]:
    """A task's own failure if there is one, and otherwise the telling line of a Java trace."""
    text = str(error)
    if failure := re.search(tasks.FAILURE_MARK + r"([\w+/=]+)", text):
        return {"failure": failure[1]}
    own = re.search(r"(?:^|Error: )rddkit: (.*)", text)
    line = own or re.search(r"(?:Exception|Error): (.*)", text)
    return {"error": line[1] if line else text}


class Driver(Files):
    def __init__(self, sc: SparkContext, bundle: Path, report: Callable[[Any], None]) -> None:
        self.sc, self.bundle, self.report = sc, bundle, report
        self.node = sc.getConf().get("spark.rddkit.node", "node") or "node"
        self.rdds: dict[int, Any] = {}
        self.blobs: dict[str, Any] = {}
        self.updates = sc.accumulator([], tasks.Updates())
        # Spark tells files apart by name alone, and one context may run several jobs.
        self.shipped = f"job-{hashlib.sha256(bundle.read_bytes()).hexdigest()[:16]}.mjs"
        self.run = tasks.Run(self.node, self.shipped, uuid.uuid4().hex)
        if not any(path.endswith(self.shipped) for path in sc.listFiles):
            folder = tempfile.mkdtemp(dir=sc._temp_dir)
            sc.addFile(Path(shutil.copy(bundle, Path(folder, self.shipped))).as_uri())

    def serve(self, args: list[str]) -> int:
        """Runs the job to its end, and returns its exit code."""
        node = os.environ.get("RDDKIT_DRIVER_NODE", self.node)
        driver = NodeProcess(node, str(self.bundle), "driver", args, stdout=1)
        try:
            while (frame := driver.receive()) is not None:
                blocks = [driver.receive() for _ in range(frame[0])]
                request = json.loads(frame[2])
                try:
                    handle = getattr(self, "do_" + request.pop("do"))
                    value, out = handle([block[2] for block in blocks if block], **request)
                    reply = {"value": value}
                except Exception as error:
                    reply, out = describe(error), []
                driver.send(len(out), 0, json.dumps(reply).encode())
                for block in out:
                    driver.send(0, 0, block)
            return driver.process.wait()
        finally:
            driver.kill()
            self.do_release([], [*self.rdds], [*self.blobs])

    def _keep(self, id: int, rdd: Any) -> Reply:
        self.rdds[id] = rdd
        return None, []

    def do_application(self, _: list[bytes]) -> Reply:
        return {"settings": self.sc.getConf().getAll(), "version": self.sc.version}, []

    def do_log_level(self, _: list[bytes], level: str) -> Reply:
        self.sc.setLogLevel(level)
        return None, []

    def do_report(self, _: list[bytes], message: Any) -> Reply:
        self.report(message)
        return None, []

    def do_blob(self, blocks: list[bytes], name: str) -> Reply:
        self.blobs[name] = self.sc.broadcast(blocks[0])
        return None, []

    def do_fetch(self, _: list[bytes], path: str, target: str) -> Reply:
        system, located = self._locate(path)
        system.copyToLocalFile(False, located, self._locate(f"file://{target}")[1], True)
        return None, []

    def do_add_file(self, _: list[bytes], path: str) -> Reply:
        """Gives the name that the file has beside the bundle on each executor."""
        copy = Path(self.sc._temp_dir, f"added-{uuid.uuid4().hex}")
        shutil.copy(path, copy)
        self.sc.addFile(copy.as_uri())
        return copy.name, []

    def do_blocks(self, blocks: list[bytes], id: int, counts: list[int]) -> Reply:
        if not counts:
            return self._keep(id, self.sc.emptyRDD())
        rest = iter(blocks)
        partitions = [[(0, 0, next(rest)) for _ in range(count)] for count in counts]
        return self._keep(id, self.sc.parallelize(partitions, len(counts)).flatMap(iter))

    def do_files(self, _: list[bytes], id: int, path: str, least: int) -> Reply:
        lines: Any = self.sc.textFile(path, least, use_unicode=False)
        rdd = lines.mapPartitions(tasks.line_blocks)
        self._keep(id, rdd)
        return rdd.getNumPartitions(), []

    def do_segment(self, _: list[bytes], id: int, input: int, work: Any, blobs: list[str]) -> Reply:
        needed = {name: self.blobs[name] for name in blobs}
        segment = tasks.Segment(self.run, work, needed, self.updates)
        return self._keep(id, self.rdds[input].mapPartitionsWithIndex(segment))

    def do_union(self, _: list[bytes], id: int, inputs: list[int]) -> Reply:
        return self._keep(id, self.sc.union([self.rdds[input] for input in inputs]))

    def do_shuffle(
        self, _: list[bytes], id: int, inputs: list[int], count: int, routes: Any = None
    ) -> Reply:
        sides = [
            self.rdds[input].mapPartitionsWithIndex(tasks.Addressed(side, routes and routes[side]))
            for side, input in enumerate(inputs)
        ]
        records = sides[0] if len(sides) == 1 else self.sc.union(sides)
        moved = records.repartitionAndSortWithinPartitions(count, tasks.destination_of)
        return self._keep(id, moved.map(tasks.delivered))

    def do_persist(self, _: list[bytes], id: int, level: dict[str, Any]) -> Reply:
        flags = level["useDisk"], level["useMemory"], level["useOffHeap"]
        self.rdds[id].persist(StorageLevel(*flags, False, level["replication"]))
        return None, []

    def do_checkpoint(self, _: list[bytes], id: int, directory: str | None = None) -> Reply:
        if directory is None:
            self.rdds[id].localCheckpoint()
        else:
            self.sc.setCheckpointDir(directory)
            self.rdds[id].checkpoint()
        return None, []

    def do_checkpointed(self, _: list[bytes], id: int) -> Reply:
        rdd = self.rdds[id]
        return ({"file": rdd.getCheckpointFile()} if rdd.isCheckpointed() else None), []

    def do_release(
        self, _: list[bytes], ids: list[int], blobs: list[str], blocking: bool = False
    ) -> Reply:
        for rdd in [self.rdds.pop(id) for id in ids]:
            if rdd.is_cached:
                rdd.unpersist(blocking)
        for name in blobs:
            # Spark destroys it once no cached RDD's lineage needs it.
            self.blobs.pop(name)
        return None, []

    def do_updates(self, _: list[bytes]) -> Reply:
        updates, self.updates.value = self.updates.value, []
        return None, updates

    def do_run(
        self, _: list[bytes], id: int, partitions: list[int], label: str, bucket: int = 0
    ) -> Reply:
        with self._named(label):
            return None, self.sc.runJob(
                self.rdds[id],
                lambda frames: [frame[2] for frame in frames if frame[1] == bucket],
                partitions,
            )

    def do_write(self, _: list[bytes], id: int, path: str, label: str) -> Reply:
        with self._named(label):
            return None, [json.dumps(write_parts(self.sc, self.rdds[id], path)).encode()]

    @contextmanager
    def _named(self, label: str) -> Iterator[None]:
        """Names a Spark job in the UI, and reports its progress while it runs."""
        self.sc.setJobDescription(label)
        done = threading.Event()

        def watch() -> None:
            tracker = self.sc.statusTracker()
            while not done.wait(0.5):
                stages = [tracker.getStageInfo(id) for id in tracker.getActiveStageIds()]
                total = sum(stage.numTasks for stage in stages if stage)
                finished = sum(stage.numCompletedTasks for stage in stages if stage)
                if total:
                    self.report({"type": "task", "stage": label, "done": finished, "total": total})

        threading.Thread(target=watch, daemon=True).start()
        try:
            yield
        finally:
            done.set()
