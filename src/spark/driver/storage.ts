import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Job } from '../../engine/plan/backend.ts';
import type { ReadSpec, SaveSpec, Storage } from '../../engine/plan/files.ts';
import type { FileSource } from '../../engine/plan/nodes.ts';
import { areSame, type Earlier, earlierIn, knownColumns } from '../../io/csv/columns.ts';
import type { Columns } from '../../io/csv/write.ts';
import { hasScheme } from '../../io/files/addresses.ts';
import { copyLocal, folderError } from '../../io/files/fetch.ts';
import { isHidden } from '../../io/files/patterns.ts';
import { finishFor, type PartColumns } from '../../io/save/csv-parts.ts';
import { mayWrite } from '../../io/save/modes.ts';
import { partName } from '../../io/save/names.ts';
import { partBytes } from '../../io/save/part-file.ts';
import { saveToFolder } from '../../io/save/save.ts';
import { SAMPLES } from '../work.ts';
import type { Bridge } from './bridge.ts';
import { heldIn } from './compiler.ts';
import { SparkFileSource } from './file-source.ts';
import { HadoopFiles, remoteFile } from './hadoop.ts';
import { ACTION, type SparkJob } from './job.ts';
import { forHadoop } from './paths.ts';
import { RemoteStaging } from './remote-commit.ts';

/** Has Spark write the parts. For CSV it first keeps the cells, to learn the columns of all partitions. */
function writeParts(
  spec: SaveSpec,
  job: SparkJob,
  path: string,
  earlier: Earlier | undefined,
): PartColumns {
  const write = (id: number): unknown =>
    job.execute('write', { id, path, gzip: spec.gzip === true });
  if (spec.format !== 'csv') {
    write(job.into({ to: 'save', stage: ACTION, spec }));
    return [];
  }
  const cells = job.into({
    to: 'csvCells',
    stage: ACTION,
    spec,
    known: knownColumns(earlier, spec),
  });
  job.persist(cells);
  const parts = job.gatherAll(cells, SAMPLES).map(([columns]) => columns as Columns | undefined);
  const { columns } = finishFor(parts, earlier, spec);
  write(job.segment(heldIn(cells), { to: 'csvLines', stage: ACTION, spec, columns }));
  return parts.map((own) => own && columns);
}

/** Spark writes into a hidden folder beside the destination, and the driver puts that in place. */
export class SparkStorage implements Storage {
  readonly #bridge: Bridge;
  readonly #hadoop: HadoopFiles;

  constructor(bridge: Bridge) {
    this.#bridge = bridge;
    this.#hadoop = new HadoopFiles(bridge);
  }

  source(spec: ReadSpec): FileSource {
    return new SparkFileSource(spec, this.#bridge);
  }

  fetch(path: string, target: string, recursive: boolean): void {
    const address = forHadoop(path);
    if (!hasScheme(path)) copyLocal(path, target, recursive);
    else if (!recursive && typeof this.#hadoop.list(address) === 'object') throw folderError(path);
    else this.#bridge.call('fetch', { path: address, target });
  }

  save(spec: SaveSpec, job: Job): void {
    const folder = this.#hadoop.qualify(forHadoop(spec.path));
    if (folder.startsWith('file:'))
      this.#saveHere(spec, job as SparkJob, folder.slice('file:'.length));
    else this.#saveRemotely(spec, job as SparkJob, folder);
  }

  #saveHere(spec: SaveSpec, job: SparkJob, path: string): void {
    saveToFolder(spec, path, {
      announce: (folder) =>
        this.#bridge.call('report', { message: { type: 'save', folder, pid: process.pid } }),
      write(next, earlier) {
        const parts = writeParts(spec, job, `file://${next}`, earlier);
        // A checksum would not follow its part to a new name.
        for (const name of readdirSync(next)) if (name.endsWith('.crc')) rmSync(join(next, name));
        return parts;
      },
    });
  }

  #saveRemotely(spec: SaveSpec, job: SparkJob, folder: string): void {
    const files = this.#hadoop;
    if (!mayWrite(spec, files.list(folder))) return;
    const staging = new RemoteStaging(files, folder);
    const next = `${staging.path}/next`;
    try {
      const parts = writeParts(spec, job, next, this.#earlierAt(folder, spec));
      staging.commit(spec, () => {
        if (spec.format !== 'csv') return;
        const { columns, lonelyHeader, note } = finishFor(
          parts,
          this.#earlierAt(folder, spec),
          spec,
        );
        if (parts.some((own) => own && columns && !areSame(own.names, columns.names)))
          throw new Error(
            `Another save has given ${spec.path} its columns in another order. Nothing was saved. Try again.`,
          );
        if (lonelyHeader)
          files.write(
            `${next}/${partName(0, spec.gzip)}`,
            partBytes(`${lonelyHeader}\n`, spec.gzip),
          );
        if (note) files.write(`${next}/_SUCCESS`, Buffer.from(note));
      });
    } finally {
      staging.close();
    }
  }

  #earlierAt(folder: string, spec: SaveSpec): Earlier | undefined {
    const entries = spec.format === 'csv' && spec.mode === 'append' && this.#hadoop.list(folder);
    if (typeof entries !== 'object') return undefined;
    const parts = entries
      .filter(({ name }) => !isHidden(name))
      .sort((a, b) => (a.name < b.name ? -1 : 1));
    return earlierIn(
      parts.map(
        ({ name, size }) =>
          () =>
            remoteFile(this.#hadoop, `${folder}/${name}`, size),
      ),
      spec,
    );
  }
}
