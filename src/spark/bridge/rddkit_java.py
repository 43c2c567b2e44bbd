"""Compiles a few lines of Java with Janino, which Spark brings for SQL.

Janino knows neither generics nor lambdas.
"""

import tempfile
import zipfile
from functools import cache
from pathlib import Path
from typing import Any

from pyspark import SparkContext


@cache
def _compiled(sc: SparkContext, name: str, source: str) -> Any:
    jvm: Any = sc._jvm
    compiler = jvm.org.codehaus.janino.SimpleCompiler()
    compiler.setParentClassLoader(sc._jsc.getClass().getClassLoader())
    compiler.cook(source)
    jar = Path(tempfile.mkdtemp(dir=sc._temp_dir), f"{name}.jar")
    with zipfile.ZipFile(jar, "w") as archive:
        for inner, code in compiler.getBytecodes().items():
            archive.writestr(f"{inner}.class", bytes(code))
    sc._jsc.addJar(jar.as_uri())
    return compiler.getClassLoader().loadClass(name)


def java_object(sc: SparkContext, name: str, source: str) -> Any:
    """A new instance of a class that the executors have too."""
    return _compiled(sc, name, source).newInstance()
