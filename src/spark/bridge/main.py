"""The program that spark-submit runs. It runs the job beside it, or those that rddkit sends."""

import json
import os
import socket
import sys
import threading
from pathlib import Path
from typing import Any

from pyspark import SparkContext

from rddkit_driver import Driver


def beside(name: str) -> Path:
    """In cluster mode, Spark puts the files in the working directory."""
    path = Path(__file__).resolve().with_name(name)
    return path if path.exists() else Path(name).resolve()


def serve(sc: SparkContext, address: str) -> None:
    connection = socket.socket(socket.AF_UNIX)
    connection.connect(address)
    lock = threading.Lock()

    def report(message: Any) -> None:
        with lock:
            connection.sendall(json.dumps(message).encode() + b"\n")

    def run(request: Any) -> None:
        try:
            code = Driver(sc, Path(request["bundle"]), report).serve([request["command"]])
        except Exception as error:
            report({"type": "exit", "code": 1, "error": str(error).removeprefix("rddkit: ")})
        else:
            report({"type": "exit", "code": code})

    for line in connection.makefile():
        threading.Thread(target=run, args=[json.loads(line)], daemon=True).start()
    # rddkit has closed the connection, or has been killed.
    sc.stop()


def main() -> int:
    address = os.environ.get("RDDKIT_CONTROL")
    sc = SparkContext()
    for module in ["rddkit_frames.py", "rddkit_tasks.py"]:
        sc.addPyFile(beside(module).as_uri())
    if address:
        serve(sc, address)
        return 0
    try:
        command = json.dumps({"words": sys.argv[1:]})
        return Driver(sc, beside("job.mjs"), lambda _: None).serve([command])
    except RuntimeError as error:
        print(error, file=sys.stderr)
        return 1
    finally:
        sc.stop()


if __name__ == "__main__":
    sys.exit(main())
