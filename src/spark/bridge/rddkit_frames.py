"""Frames on the pipes between Python and Node: a length, two numbers, and opaque bytes."""

import contextlib
import os
import struct
import subprocess
from typing import IO

HEADER = struct.Struct(">Iii")

# The first number of the frame that a process sends as an uncaught error ends it.
CRASH = -7

Frame = tuple[int, int, bytes]


class NodeProcess:
    """A Node process with pipes of its own, so that what it prints cannot corrupt them."""

    def __init__(self, node: str, bundle: str, role: str, args: list[str], stdout: int) -> None:
        self._role = role
        child_reads, parent_writes = os.pipe()
        parent_reads, child_writes = os.pipe()
        pipes = [str(child_reads), str(child_writes)]
        try:
            self.process = subprocess.Popen(
                [node, "--enable-source-maps", bundle, role, *pipes, *args],
                pass_fds=(child_reads, child_writes),
                stdin=subprocess.DEVNULL,
                stdout=stdout,
            )
        except FileNotFoundError:
            raise RuntimeError(
                f"rddkit: Node was not found as '{node}' on {os.uname().nodename}. Install Node 20 "
                "or later there (apt-get install nodejs), or name it with "
                "--conf spark.rddkit.node=/path/to/node"
            ) from None
        finally:
            os.close(child_reads)
            os.close(child_writes)
        self._input: IO[bytes] = os.fdopen(parent_writes, "wb")
        self._output: IO[bytes] = os.fdopen(parent_reads, "rb")

    def send(self, first: int, second: int, payload: bytes = b"") -> None:
        # If the process has ended, `receive` says why.
        with contextlib.suppress(BrokenPipeError):
            self._input.write(HEADER.pack(len(payload), first, second))
            self._input.write(payload)
            self._input.flush()

    def receive(self) -> Frame | None:
        """The next frame, or None if the process has ended."""
        header = self._output.read(HEADER.size)
        if len(header) < HEADER.size:
            return None
        length, first, second = HEADER.unpack(header)
        payload = self._output.read(length)
        if first == CRASH:
            raise RuntimeError(f"rddkit: The {self._role} stopped on {payload.decode()}")
        return (first, second, payload) if len(payload) == length else None

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
