import { types } from 'node:util';
import type { SaveSpec } from '../../engine/plan/files.ts';
import { describeIssue, formatPath, parseWith } from '../../support/checks/schema.ts';
import { keepSpecimen } from '../../support/specimens.ts';
import { type Fields, isObject, setField } from '../../values/kinds.ts';
import { storedFieldsOf } from '../../values/stored-fields.ts';
import { folderFor } from '../folders/names.ts';
import { type Placed, place } from '../folders/split.ts';
import { declaredColumns } from './declared.ts';
import type { RowWriter } from './format.ts';
import { formatOf } from './formats.ts';
import { throughFile } from './in-memory.ts';
import { Inference } from './infer.ts';
import { MAX_DEPTH } from './meaning.ts';
import { asColumns, fieldOf, isStruct, Misfit } from './plain.ts';
import { filled, hasGaps, merged, NONE, type StoredType } from './types.ts';

/** With `partitionBy`, a partition's files are held until it ends, or until there is this much of them. */
const MOST_HELD_BYTES = 128 * 2 ** 20;
const MOST_OPEN_COLUMNS = 50_000;

/** The path of a field that a row has and a schema's output lacks, since zod drops those it does not list. */
function lostField(row: unknown, output: unknown, depth = 0): (string | number)[] | undefined {
  if (row === output || !isObject(row) || !isObject(output) || depth > MAX_DEPTH) return undefined;
  const partsOf = (value: object): object =>
    types.isMap(value) || types.isSet(value) ? [...value.values()] : value;
  const [before, after] = [partsOf(row), partsOf(output)] as Fields[];
  if (Array.isArray(before) ? !Array.isArray(after) : !isStruct(after)) return undefined;
  for (const name of Object.keys(before)) {
    const step = Array.isArray(before) ? Number(name) : name;
    if (step === name && before[name] !== undefined && !Object.hasOwn(after, name)) return [name];
    const path = lostField(before[name], fieldOf(after, name), depth + 1);
    if (path) return [step, ...path];
  }
  return undefined;
}

const withSpecimen = new Set<object>();
const ignore = (): void => {};
const asFields = (row: unknown): Fields => row as Fields;

/** A file whose bytes are gathered until they are taken. */
interface Draft {
  readonly writer: RowWriter;
  readonly pieces: Buffer[];
}

/**
 * The steps of a save as Parquet or Avro, in one process or in many. Where the file's schema is not
 * known at the start, the rows are `seen` and kept, and written once all have been.
 */
export class StoredSave {
  readonly #spec: SaveSpec;
  readonly #earlier: unknown;
  readonly #declared: StoredType;
  readonly #inference: Inference;
  /** The fields of `partitionBy` that the folder's files hold too, as those of polars do. */
  readonly keptKeys: readonly string[];
  readonly #storedFolders = new Map<string, string>();

  /** `earlier` is the schema of the folder that is appended to. */
  constructor(spec: SaveSpec, earlier?: unknown) {
    this.#spec = spec;
    this.#earlier = earlier;
    this.#declared = declaredColumns(spec.schema, spec.partitionBy ?? []);
    this.#inference = new Inference(this.#declared);
    const columns = earlier === undefined ? [] : formatOf(spec).columnsOf(earlier);
    this.keptKeys = spec.partitionBy?.filter((key) => columns.includes(key)) ?? [];
  }

  /** The file's schema, if it does not depend on the rows. */
  get knownSchema(): unknown {
    return this.#earlier ?? (hasGaps(this.#declared) ? undefined : this.schemaAfter([]));
  }

  get seenType(): StoredType {
    return this.#inference.type;
  }

  /** The file's schema for rows of these types. There is none without rows or declared columns. */
  schemaAfter(seen: readonly StoredType[]): unknown {
    try {
      const type = filled(this.#declared, seen.reduce(merged, NONE));
      return type.kind === 'struct' ? formatOf(this.#spec).schemaFor(type) : undefined;
    } catch (error) {
      throw this.#explained(error);
    }
  }

  /** Roughly how much memory the rows take that `seen` has given. */
  get seenBytes(): number {
    return this.#inference.bytes;
  }

  /** Checks each row against the user's schema, and finds its folder. */
  *placed(rows: Iterable<unknown>): Iterable<Placed<unknown>> {
    for (const row of rows) yield this.#place(row);
  }

  /** As `placed`, but gives copies, and learns their type. */
  *seen(rows: Iterable<unknown>): Iterable<Placed<unknown>> {
    try {
      for (const row of rows) {
        const placed = this.#place(row);
        yield [placed[0], this.#inference.see(asColumns(placed[1]))];
      }
    } catch (error) {
      throw this.#explained(error);
    }
  }

  /** The folder and the bytes of each part of a partition. A row is encoded before the next is taken. */
  *parts(placed: Iterable<Placed<unknown>>, schema: unknown): Iterable<Placed<Iterable<Buffer>>> {
    if (this.#spec.partitionBy) yield* this.#partsByFolder(placed, schema);
    else yield ['', this.bytesOf(placed, schema)];
  }

  *bytesOf(placed: Iterable<Placed<unknown>>, schema: unknown): Iterable<Buffer> {
    try {
      const { writer, pieces } = this.#open(schema);
      for (const item of placed) {
        writer.add(item[1]);
        if (pieces.length > 0) yield* pieces.splice(0);
      }
      writer.close();
      yield* pieces;
    } catch (error) {
      throw this.#explained(error);
    }
  }

  *#partsByFolder(placed: Iterable<Placed<unknown>>, schema: unknown): Iterable<Placed<Buffer[]>> {
    const drafts = new Map<string, Draft>();
    let [bytes, columns] = [0, 0];
    function* closeAll(): Iterable<Placed<Buffer[]>> {
      for (const [folder, { writer, pieces }] of drafts) {
        writer.close();
        drafts.delete(folder);
        yield [folder, pieces];
      }
      [bytes, columns] = [0, 0];
    }
    try {
      for (const [folder, row] of placed) {
        let draft = drafts.get(folder);
        if (!draft) {
          draft = this.#open(schema);
          drafts.set(folder, draft);
          columns += draft.writer.columnCount;
        }
        const { writer, pieces } = draft;
        const [held, count] = [writer.held, pieces.length];
        writer.add(row);
        bytes += writer.held - held;
        for (let at = count; at < pieces.length; at++) bytes += pieces[at].length;
        if (bytes >= MOST_HELD_BYTES || columns >= MOST_OPEN_COLUMNS) yield* closeAll();
      }
      yield* closeAll();
    } catch (error) {
      throw this.#explained(error);
    }
  }

  #place(given: unknown): Placed<unknown> {
    const row = this.#checked(given);
    const placed = place(this.#spec, row, asFields);
    return this.keptKeys.length > 0 ? this.#withKeys(placed, row as object) : placed;
  }

  /** The folder is named for a key as it is read back, so 2.5 in a column of decimals goes to `2.50`. */
  #withKeys([folder, rest]: Placed<Fields>, row: object): Placed<Fields> {
    const fields = new Map(storedFieldsOf(row));
    for (const key of this.keptKeys) setField(rest, key, fields.get(key));
    let stored = this.#storedFolders.get(folder);
    if (stored === undefined) {
      const { path, partitionBy = [] } = this.#spec;
      const [{ rows }] = throughFile(formatOf(this.#spec), path, {
        rows: [rest],
        schema: this.#earlier,
      });
      for (const key of this.keptKeys) fields.set(key, (rows[0] as Fields)[key]);
      stored = partitionBy.map((key) => `${folderFor(key, fields.get(key))}/`).join('');
      this.#storedFolders.set(folder, stored);
    }
    return [stored, rest];
  }

  #open(schema: unknown): Draft {
    const pieces: Buffer[] = [];
    const { compression = 'snappy' } = this.#spec;
    const format = formatOf(this.#spec);
    if (!withSpecimen.has(format)) keepSpecimen(format.writer(schema, compression, ignore));
    withSpecimen.add(format);
    const keep = (bytes: Buffer): number => pieces.push(bytes);
    return { writer: format.writer(schema, compression, keep), pieces };
  }

  #checked(row: unknown): unknown {
    const { schema } = this.#spec;
    if (!schema) return row;
    const { value, issues } = parseWith(schema, row);
    if (issues) throw new TypeError(`the row does not fit the schema. ${describeIssue(issues[0])}`);
    const lost = lostField(row, value);
    if (!lost) return value;
    throw new TypeError(
      `the schema leaves out the field ${formatPath(lost)}, which would be lost. Add it to the schema, or take it out of the rows.`,
    );
  }

  #explained(error: unknown): unknown {
    if (!(error instanceof Misfit)) return error;
    if (this.#earlier === undefined) return new TypeError(error.described);
    return new TypeError(`Will not append to ${this.#spec.path}: there, ${error.described}`);
  }
}

keepSpecimen(new StoredSave({ format: 'avro', path: '', mode: 'error' }));
