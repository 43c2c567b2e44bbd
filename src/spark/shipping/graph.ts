import type { Path } from '../../closures/survey.ts';

// Functions and what they capture, as JSON: a list of entries that refer to each other by position.

/** A string, a boolean or null stands for itself, and a number in a list for a finite number. */
export type Ref =
  | string
  | boolean
  | null
  | number
  | [number]
  | { readonly primitive: 'undefined' | 'number' | 'bigint'; readonly text?: string };

/** Name, flags (1 enumerable, 2 writable, 4 configurable, 8 accessor), then the value or the getter and setter. */
export type Property = readonly [name: Ref, flags: number, value: Ref, setter?: Ref];

/** The key of the symbol under which the bundler gives a class a method that evaluates code in its body. */
export const IN_CLASS = 'rddkit.inClass';
/** While this global is set, such a class makes instances without running its code. */
export const IS_BLANK = 'rddkit$isBlank';
/** This global holds a function that evaluates code at the top of each CommonJS module of the user's. */
export const MODULES = 'rddkit$modules';

/** The bundler passes the values of a statement that may configure a package through this global. */
export const NOTE_CHANGE = 'rddkit$change';
/** It calls this one after such a statement, unless that throws. */
export const END_CHANGE = 'rddkit$changed';

export interface Contents {
  readonly properties?: readonly Property[];
  /** The items of an array, the members of a Set, or the keys and values of a Map in turn. */
  readonly items?: readonly Ref[];
}

export interface FunctionVariable {
  readonly name: string;
  /** The same for all functions that share it. */
  readonly number: number;
  /** Set where it stands at the top of a module. */
  readonly address?: string;
  /** Missing where the executor's own value stays. */
  readonly value?: Ref;
}

export type Entry = Contents & {
  /** Where the executor's own copy of the bundle has it. Its contents, if given, replace that copy's. */
  readonly path?: Path;
  /** The addresses of the variables at the top of a module and the globals that it uses, with the driver's values. */
  readonly globals?: readonly (readonly [name: string, value: Ref])[];
  /** The private fields of an instance, or the static ones of a class. */
  readonly privates?: readonly (readonly [name: string, value: Ref])[];
  /** Other entries that must be brought up to date with it. */
  readonly needs?: readonly Ref[];
} & (
    | { readonly type: 'known' }
    | { readonly type: 'array' | 'map' | 'set'; readonly prototype?: Ref }
    | { readonly type: 'object'; readonly prototype: Ref; readonly hidesState?: true }
    | { readonly type: 'encoded'; readonly text: string }
    | { readonly type: 'symbol'; readonly description?: string; readonly isRegistered: boolean }
    | { readonly type: 'proxy'; readonly target: Ref; readonly handler: Ref }
    /** A variable inside a package, and a function of that package which can see it. */
    | { readonly type: 'ofPackage'; readonly seenBy: Path; readonly name: string }
    /** With a `method`, the target is the prototype that has it. */
    | {
        readonly type: 'bound';
        readonly target: Ref;
        readonly method?: string;
        readonly args: readonly Ref[];
      }
    | { readonly type: 'prototype'; readonly of: Ref; readonly classId: number }
    | {
        readonly type: 'accumulator';
        readonly id: number;
        readonly initial: Ref;
        readonly param: Ref;
      }
    | { readonly type: 'broadcast'; readonly blob: string }
    | {
        readonly type: 'function';
        readonly expression: string;
        readonly isClass: boolean;
        /** The class whose private members it uses. */
        readonly inClass?: Ref;
        readonly variables: readonly FunctionVariable[];
      }
  );

/** A call of what some fields lead to from a loaded value, or an assignment to it. */
export interface SentChange {
  readonly number: number;
  /** What is called or assigned, much as the job's code has it. */
  readonly name: string;
  /** Whether it ran to its end on the driver. */
  readonly hasEnded: boolean;
  readonly root: Path;
  readonly steps: readonly string[];
  readonly isCall: boolean;
  readonly values: Ref;
}

export interface Graph {
  readonly entries: readonly Entry[];
  readonly roots: readonly Ref[];
  /** The numbers of the variables that some function assigns. */
  readonly assigned: readonly number[];
  /** The prototypes of classes that were defined while the job ran, which rows may be instances of. */
  readonly classes: readonly Ref[];
  /** What the job has set on packages' classes, such as `Decimal.precision`. */
  readonly settings: readonly (readonly [holder: Ref, name: string, value: Ref])[];
  /** Modules that tasks load on first use and that the driver has loaded, with its exports if they are the user's CommonJS. */
  readonly loaders: readonly (readonly [loader: Path, exports?: Ref])[];
  /** What the job has done to packages and built-ins, in order. */
  readonly changes: readonly SentChange[];
  /** What the job has changed in `process.env`. Null deletes a variable. */
  readonly environment: Readonly<Record<string, string | null>>;
}
