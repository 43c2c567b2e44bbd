// Saves again and again, and prints each save that was acknowledged. It kills itself just before
// its nth change to the file system.
const fs = require('node:fs');

const [out, mode, tag, saves, killAt] = process.argv.slice(2);
let changes = 0;
for (const name of [
  'renameSync',
  'linkSync',
  'rmSync',
  'rmdirSync',
  'mkdirSync',
  'chmodSync',
  'writeFileSync',
]) {
  const change = fs[name];
  fs[name] = (...args) => {
    if (++changes === Number(killAt)) process.kill(process.pid, 'SIGKILL');
    return change(...args);
  };
}

const sc = new (require('../../dist/index.cjs').SparkContext)();
for (let save = 0; save < Number(saves); save++) {
  const rows = [0, 1, 2].map((row) => `${tag}.${save} ${row}`);
  try {
    sc.parallelize(rows, 1 + (save % 3)).saveAsTextFile(out, { mode });
    fs.writeSync(1, `${tag}.${save}\n`);
  } catch (error) {
    if (!/already exists/.test(error.message)) throw error;
  }
}
