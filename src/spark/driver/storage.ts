import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Job } from '../../engine/plan/backend.ts';
import type { ReadSpec, SaveSpec, Storage } from '../../engine/plan/files.ts';
import type { FileSource } from '../../engine/plan/nodes.ts';
import { areSame, knownColumns } from '../../io/csv/columns.ts';
import type { Columns } from '../../io/csv/write.ts';
import { hasScheme } from '../../io/files/addresses.ts';
import { copyLocal, folderError } from '../../io/files/fetch.ts';
import { finishFor } from '../../io/save/csv-parts.ts';
import { type Precedent, precedentAt } from '../../io/save/folder.ts';
import { mayWrite } from '../../io/save/modes.ts';
import { PartNames, partName } from '../../io/save/names.ts';
import { bytesOfLines } from '../../io/save/part-file.ts';
import type { Part } from '../../io/save/parts.ts';
import { saveToFolder } from '../../io/save/save.ts';
import { areSameSchema, lonelyPart } from '../../io/save/stored-parts.ts';
import { isStored } from '../../io/stored/formats.ts';
import { StoredSave } from '../../io/stored/save.ts';
import type { StoredType } from '../../io/stored/types.ts';
import { SAMPLES } from '../work.ts';
import type { Bridge } from './bridge.ts';
import { heldIn } from './compiler.ts';
import { SparkFileSource } from './file-source.ts';
import { HadoopFiles, remoteFile } from './hadoop.ts';
import { ACTION, type SparkJob } from './job.ts';
import { forHadoop } from './paths.ts';
import { RemoteStaging } from './remote-commit.ts';

/** Where tasks write their files, and how one of those becomes a part. */
interface Drafts {
  readonly address: string;
  moveIn(draft: string, part: string): void;
}

/** Parquet and Avro. Without a schema Spark first keeps the rows, to learn the types of all partitions. */
function writeStored(
  spec: SaveSpec,
  job: SparkJob,
  earlier: unknown,
  write: (id: number) => Part[],
): Part[] {
  const save = new StoredSave(spec, earlier);
  const output = { to: 'storedParts', stage: ACTION, spec } as const;
  const withSchema = (id: number, schema: unknown): Part[] =>
    write(id).map(({ name }) => ({ name, schema }));
  const { knownSchema } = save;
  if (knownSchema !== undefined) {
    const rows = earlier === undefined ? 'new' : 'appended';
    return withSchema(job.into({ ...output, schema: knownSchema, rows }), knownSchema);
  }
  const kept = job.into({ to: 'storedRows', stage: ACTION, spec });
  job.persist(kept);
  const schema = save.schemaAfter(job.gatherAll(kept, SAMPLES).flat() as StoredType[]);
  if (schema === undefined) return [];
  return withSchema(job.segment(heldIn(kept), { ...output, schema, rows: 'kept' }), schema);
}

/** Has Spark write the parts. For CSV it first keeps the cells, to learn the columns of all partitions. */
function writeParts(
  spec: SaveSpec,
  job: SparkJob,
  drafts: Drafts,
  { csv: earlier, schema }: Precedent,
): Part[] {
  const write = (id: number, columnsOf?: (partition: number) => Columns | undefined): Part[] => {
    const [list] = job.execute('write', { id, path: drafts.address });
    const names = new PartNames(spec);
    return (JSON.parse(list.toString()) as [number, string, string][]).map(
      ([partition, draft, folder]) => {
        const name = names.nextIn(folder);
        drafts.moveIn(draft, name);
        return { name, columns: columnsOf?.(partition) };
      },
    );
  };
  if (isStored(spec)) return writeStored(spec, job, schema, write);
  if (spec.format !== 'csv') return write(job.into({ to: 'save', stage: ACTION, spec }));
  const cells = job.into({
    to: 'csvCells',
    stage: ACTION,
    spec,
    known: knownColumns(earlier, spec),
  });
  job.persist(cells);
  const owns = job.gatherAll(cells, SAMPLES).map(([columns]) => columns as Columns | undefined);
  const { columns } = finishFor(owns, earlier, spec);
  const lines = job.segment(heldIn(cells), { to: 'csvLines', stage: ACTION, spec, columns });
  return write(lines, (partition) => owns[partition] && columns);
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
      write(staged, earlier) {
        const folder = join(dirname(staged.path), 'drafts');
        const moveIn = (draft: string, part: string): void => {
          if (!existsSync(join(folder, draft))) {
            throw new Error(
              `An executor wrote its part of ${spec.path} to a disk that the driver cannot see. Save to a shared file system.`,
            );
          }
          staged.moveIn(join(folder, draft), part);
        };
        return writeParts(spec, job, { address: `file://${folder}`, moveIn }, earlier);
      },
    });
  }

  #saveRemotely(spec: SaveSpec, job: SparkJob, folder: string): void {
    const files = this.#hadoop;
    if (!mayWrite(spec, files.list(folder))) return;
    const staging = new RemoteStaging(files, folder);
    const [next, address] = [`${staging.path}/next`, `${staging.path}/drafts`];
    const moveIn = (draft: string, part: string): void =>
      files.rename(`${address}/${draft}`, `${next}/${part}`);
    const earlier = (): Precedent =>
      precedentAt(spec, files.list(folder), ({ name, size = 0 }) =>
        remoteFile(files, `${folder}/${name}`, size),
      );
    try {
      const written = writeParts(spec, job, { address, moveIn }, earlier());
      const parts = written.map((part) => part.columns);
      files.write(`${next}/_SUCCESS`, Buffer.alloc(0));
      staging.commit(spec, () => {
        const { csv, schema } = earlier();
        if (schema !== undefined && written.length > 0 && !areSameSchema(written[0].schema, schema))
          throw new Error(
            `Another save has given ${spec.path} another schema. Nothing was saved. Try again.`,
          );
        const lonely = isStored(spec) && !schema && written.length === 0 && lonelyPart(spec);
        if (lonely) files.write(`${next}/${lonely.name}`, lonely.bytes);
        if (spec.format !== 'csv') return;
        const { columns, lonelyHeader, note } = finishFor(parts, csv, spec);
        if (parts.some((own) => own && columns && !areSame(own.names, columns.names)))
          throw new Error(
            `Another save has given ${spec.path} its columns in another order. Nothing was saved. Try again.`,
          );
        if (lonelyHeader)
          files.write(
            `${next}/${partName(0, spec)}`,
            Buffer.concat([...bytesOfLines([lonelyHeader], spec.gzip)]),
          );
        if (note) files.write(`${next}/_SUCCESS`, Buffer.from(note));
      });
    } finally {
      staging.close();
    }
  }
}
