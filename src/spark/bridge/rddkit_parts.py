"""Writes the bytes that Node makes as files, on the executors, through Hadoop's file systems.

Each attempt at a task writes files of its own. Only those of the attempt that Spark accepts are
reported, and the driver moves those into place.
"""

from base64 import b64decode
from typing import Any

from pyspark import SparkContext

from rddkit_java import java_object
from rddkit_tasks import marked

# A block starts with 1 if the rest names the folder of a new file, and with 0 if it is content.
SOURCE = r"""
import java.io.*;
import java.util.*;
import org.apache.hadoop.fs.Path;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.*;
import org.apache.spark.api.java.function.FlatMapFunction;
import org.apache.spark.util.SerializableConfiguration;

public class RddkitParts implements FlatMapFunction {
  private SerializableConfiguration conf;
  private String folder;

  public String write(JavaSparkContext sc, JavaRDD blocks, String folder) {
    this.conf = new SerializableConfiguration(sc.hadoopConfiguration());
    this.folder = folder;
    StringBuilder all = new StringBuilder();
    for (Object line : blocks.mapPartitions(this).collect()) all.append(line).append("\n");
    return all.toString();
  }

  public Iterator call(Object partition) throws IOException {
    TaskContext task = TaskContext.get();
    Iterator blocks = (Iterator) partition;
    List written = new ArrayList();
    OutputStream stream = null;
    try {
      while (blocks.hasNext()) {
        byte[] block = (byte[]) blocks.next();
        if (block[0] == 0) {
          stream.write(block, 1, block.length - 1);
          continue;
        }
        if (stream != null) stream.close();
        String name = task.taskAttemptId() + "-" + written.size();
        Path path = new Path(folder + "/" + name);
        stream = path.getFileSystem(conf.value()).create(path, true);
        String label = Base64.getEncoder().encodeToString(block);
        written.add(task.partitionId() + " " + name + " " + label);
      }
    } finally {
      if (stream != null) stream.close();
    }
    return written.iterator();
  }
}
"""


def write_parts(sc: SparkContext, frames: Any, folder: str) -> list[tuple[int, str, str]]:
    """For each file, in order: its partition, its name, and the folder that it is meant for."""
    blocks = frames.map(marked)
    blocks._bypass_serializer = True
    lines = java_object(sc, "RddkitParts", SOURCE).write(sc._jsc, blocks._jrdd, folder)
    files = [line.split() for line in lines.splitlines()]
    return [(int(at), name, b64decode(label)[1:].decode()) for at, name, label in files]
