import { defineJob, SparkConf, SparkContext, StatCounter, TaskContext } from 'rddkit';

const atLoad = new SparkConf().set('rate', 3);
const partitionId = () => TaskContext.get().partitionId();

const cases = {
  application(sc) {
    sc.setLogLevel('off');
    return [sc.master, sc.appName, sc.version, sc.getConf().get('spark.ui.enabled')];
  },
  retry: (sc) =>
    sc.range(0, 1, 1, 1).map(() => {
      if (TaskContext.get().attemptNumber() === 0) throw new Error('not yet');
      return TaskContext.get().attemptNumber();
    }),
  ownContext: () => new SparkContext('local', 'own').range(2),
  alike(sc) {
    const conf = new SparkConf().set('rate', 2);
    const ids = sc.range(0, 4, 1, 4).map(partitionId);
    const limit = Number.MAX_SAFE_INTEGER;
    return {
      onDriver: TaskContext.get(),
      ids: [
        ids,
        ids.coalesce(2),
        ids.union(ids),
        ids.coalesce(2).union(ids.keyBy(String).sortByKey().keys()),
      ],
      rates: sc.range(1).map(() => [conf.get('rate'), atLoad.get('rate')]),
      bodies: sc.range(0, 4, 1, 2).mapPartitions((rows) => (rows.next().done ? [] : rows)),
      stats: sc
        .range(0, 9, 1, 3)
        .keyBy((n) => n % 2)
        .aggregateByKey(
          new StatCounter(),
          (total, n) => total.merge(n),
          (a, b) => a.mergeStats(b),
        ),
      range: sc
        .range(-limit, limit, 2 ** 52 + 1, 1)
        .cache()
        .unpersist(true),
    };
  },
};

export default defineJob({ run: (sc, { name }) => cases[name](sc) });
