"""Lets the Node driver use the file systems that Spark is set up for."""

from base64 import b64decode
from typing import Any

from pyspark import SparkContext

from rddkit_ranges import read_ranges

Reply = tuple[Any, list[bytes]]


class Files:
    sc: SparkContext
    rdds: dict[int, Any]

    def _locate(self, path: str) -> tuple[Any, Any]:
        jvm: Any = self.sc._jvm
        located = jvm.org.apache.hadoop.fs.Path(path)
        system = located.getFileSystem(self.sc._jsc.hadoopConfiguration())
        return system, system.makeQualified(located)

    def _entries(self, system: Any, folder: Any) -> list[dict[str, Any]]:
        entries = []
        for status in system.listStatus(folder):
            name, is_file = status.getPath().getName(), status.isFile()
            entry = {"name": name, "isFile": is_file, "size": status.getLen()}
            if not is_file and "=" in name:
                entry["entries"] = self._entries(system, status.getPath())
            entries.append(entry)
        return entries

    def do_setting(self, _: list[bytes], name: str) -> Reply:
        return self.sc.getConf().get(name), []

    def do_ranges(self, _: list[bytes], id: int, plan: str) -> Reply:
        self.rdds[id] = read_ranges(self.sc, plan)
        return None, []

    def do_status(self, _: list[bytes], path: str) -> Reply:
        system, located = self._locate(path)
        if not system.exists(located):
            return None, []
        status = system.getFileStatus(located)
        return {"size": status.getLen(), "time": status.getModificationTime()}, []

    def do_qualify(self, _: list[bytes], path: str) -> Reply:
        return self._locate(path)[1].toString(), []

    def do_match(self, _: list[bytes], path: str) -> Reply:
        try:
            system, located = self._locate(path)
            found = system.globStatus(located)
        except Exception:
            # It is no valid glob. If nothing else matches, Spark meets the error again and says so.
            return None, []
        if not found:
            return None, []
        found = sorted(found, key=lambda status: status.getPath().toString().split("/"))
        return [
            {
                "name": status.getPath().toString(),
                "isFile": status.isFile(),
                "size": status.getLen(),
                "entries": None if status.isFile() else self._entries(system, status.getPath()),
            }
            for status in found
        ], []

    def do_list(self, _: list[bytes], path: str) -> Reply:
        system, located = self._locate(path)
        try:
            is_file = system.getFileStatus(located).isFile()
            return ("file" if is_file else self._entries(system, located)), []
        except Exception as error:
            if "FileNotFoundException" not in str(error):
                raise
        # Another save may have removed something in the folder while it was being listed.
        return self.do_list([], path) if system.exists(located) else (None, [])

    def do_read(self, _: list[bytes], path: str, start: int, length: int) -> Reply:
        system, located = self._locate(path)
        if not system.exists(located):
            return None, []
        stream = system.open(located)
        try:
            stream.seek(start)
            return None, [bytes(stream.readNBytes(length))]
        finally:
            stream.close()

    def do_put(self, _: list[bytes], path: str, base64: str) -> Reply:
        system, located = self._locate(path)
        stream = system.create(located, True)
        try:
            stream.write(b64decode(base64))
        finally:
            stream.close()
        return None, []

    def do_rename(self, _: list[bytes], source: str, target: str) -> Reply:
        system, located = self._locate(source)
        destination = self._locate(target)[1]
        system.mkdirs(destination.getParent())
        # Hadoop would move the source into a folder that is there.
        if system.exists(destination) or not system.rename(located, destination):
            raise RuntimeError(f"rddkit: Could not move {source} to {target}.")
        return None, []

    def do_delete(self, _: list[bytes], path: str) -> Reply:
        system, located = self._locate(path)
        if not system.delete(located, True) and system.exists(located):
            raise RuntimeError(f"rddkit: Could not delete {path}.")
        return None, []
