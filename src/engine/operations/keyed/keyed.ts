import type { KeyIndex } from '../../../values/key-index.ts';
import type { Block } from '../blocks.ts';
import type { Cursor } from '../guards.ts';
import type { Intake } from '../intake.ts';
import type { DuplicatorFor } from './join.ts';

/**
 * What a shuffle by key holds for each key. Keys are numbered in order of arrival. It serves the map
 * side of a shuffle, the reduce side, or in one process the whole of it.
 */
export interface Keyed {
  readonly index: KeyIndex;
  /** Takes the rows of one parent. */
  intake(side: number): Intake;
  /** Called after each input partition. */
  endPartition?(cursor: Cursor): void;
  /** One record a key, for the first side. */
  toBlock(): Block;
  /** Takes the records that `toBlock` gave elsewhere. */
  addBlock(side: number, block: Block, cursor: Cursor): void;
  /** The output for some keys. `copies` is set where it may be asked for again. */
  rowsOf(numbers: readonly number[], copies: boolean, apart?: DuplicatorFor): Iterable<unknown>;
  /** For a join, whether one value of each side may be in several rows. */
  sharedSides?(): readonly boolean[];
}
