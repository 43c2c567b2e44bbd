"""An RDD of ranges of bytes, read on the executors through Hadoop's file systems.

Spark has no such reader: its text readers change bytes, binaryFiles holds a file whole, and
binaryRecords refuses a short last record.
"""

from typing import Any

from pyspark import RDD, SparkContext
from pyspark.serializers import NoOpSerializer

from rddkit_java import java_object

# src/spark/driver/ranges.ts writes the plan.
SOURCE = r"""
import java.io.IOException;
import java.util.*;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.*;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.*;
import org.apache.spark.api.java.function.FlatMapFunction;
import org.apache.spark.util.*;

public class RddkitRanges implements FlatMapFunction {
  private SerializableConfiguration conf;

  public JavaRDD plan(JavaSparkContext sc, String plan) {
    conf = new SerializableConfiguration(sc.hadoopConfiguration());
    List partitions = Arrays.asList(plan.split("\n", -1));
    return sc.parallelize(partitions, partitions.size()).flatMap(this);
  }

  public Iterator call(Object partition) {
    RddkitBlocks blocks = new RddkitBlocks(conf.value(), (String) partition);
    TaskContext.get().addTaskCompletionListener((TaskCompletionListener) blocks);
    return blocks;
  }
}

/** For each range: its label, its bytes in blocks, and an empty block. */
class RddkitBlocks implements Iterator, TaskCompletionListener {
  private static final int BLOCK = 512 * 1024, STEP = 64 * 1024;
  private final Configuration conf;
  private final StringTokenizer fields;
  private FSDataInputStream stream;
  private long at, end;
  private boolean seeksLineEnd;

  RddkitBlocks(Configuration conf, String partition) {
    this.conf = conf;
    fields = new StringTokenizer(partition, "\t");
  }

  public boolean hasNext() {
    return stream != null || fields.hasMoreTokens();
  }

  public Object next() {
    try {
      return stream == null ? open() : read();
    } catch (IOException error) {
      throw new RuntimeException(error.getMessage(), error);
    }
  }

  private byte[] open() throws IOException {
    byte[] label = fields.nextToken().getBytes("UTF-8");
    Path path = new Path(new String(Base64.getDecoder().decode(fields.nextToken()), "UTF-8"));
    at = Long.parseLong(fields.nextToken());
    end = Long.parseLong(fields.nextToken());
    seeksLineEnd = Boolean.parseBoolean(fields.nextToken());
    stream = path.getFileSystem(conf).open(path);
    if (at > 0) stream.seek(at);
    return label;
  }

  private byte[] read() throws IOException {
    int length = at < end ? (int) Math.min((long) BLOCK, end - at) : seeksLineEnd ? STEP : 0;
    byte[] block = stream.readNBytes(length);
    // The byte after a line end is needed too, since LF may follow CR.
    if (at >= end)
      for (int i = 0; i < block.length && seeksLineEnd; i++)
        if (block[i] == 10 || block[i] == 13) {
          seeksLineEnd = false;
          end = at + i + 2;
        }
    at += block.length;
    if (block.length == 0) close();
    return block;
  }

  private synchronized void close() throws IOException {
    if (stream != null) stream.close();
    stream = null;
  }

  public void onTaskCompletion(TaskContext context) {
    try {
      close();
    } catch (IOException error) {
      // All that the task wanted has been read.
    }
  }
}
"""


def read_ranges(sc: SparkContext, plan: str) -> Any:
    """The frames of each partition of a plan."""
    reader = java_object(sc, "RddkitRanges", SOURCE)
    blocks: Any = RDD(reader.plan(sc._jsc, plan), sc, NoOpSerializer())
    return blocks.map(lambda block: (0, 0, block))
