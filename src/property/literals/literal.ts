import { types } from 'node:util';

export type Constant = string | number | bigint | boolean | Date;

export type Operator = '+' | '-' | '*' | '/';

/** As in the names of a Date's methods. `Day` is the day of the week. */
export type DatePart = 'FullYear' | 'Month' | 'Date' | 'Day' | 'Hours' | 'Minutes';

/** A value that the code under test holds, and what its source says about it. */
export interface Literal {
  readonly value: Constant;
  /** Whether the code compares something with it, looks for it or cuts at it. */
  readonly isTested: boolean;
  /** The fields and variables in what it is compared with. */
  readonly names: readonly string[];
  /** The side of it on which the comparison holds: above (1), below (-1) or at it. */
  readonly side?: number;
  /** Whether what it is compared with is a length. */
  readonly isLength?: boolean;
  /** Which of `length` and `size` that was read as, since a field may go by either name. */
  readonly lengthName?: string;
  /** Set where it is compared with a sum, difference, product or ratio of two unknowns. */
  readonly operator?: Operator;
  readonly datePart?: DatePart;
  /** Whether the code splits a text at it. */
  readonly isSeparator?: boolean;
  /** The pattern that it was made from. */
  readonly pattern?: RegExp;
  /** Whether it was made from a pattern that has capturing groups. */
  readonly hasGroups?: boolean;
  /** Whether it is the name of a property that the code reads, and so only of use as a record's key. */
  readonly isProperty?: boolean;
  /** Its place in the code. Conditions that must hold together stand close to each other. */
  readonly place: number;
}

/** A Date of any realm. */
export function isDate(value: unknown): value is Date {
  return types.isDate(value);
}

export function isConstant(value: unknown): value is Constant {
  if (typeof value === 'number') return Number.isFinite(value);
  if (typeof value === 'string') return value.length <= 200 && !/\p{Surrogate}/u.test(value);
  if (isDate(value)) return !Number.isNaN(value.getTime());
  return typeof value === 'bigint' || typeof value === 'boolean';
}
