import { copy } from './copy.ts';
import type { FieldLayout } from './field-layout.ts';
import { KeyTexts } from './key-text.ts';
import { KeyWords } from './key-words.ts';
import { isObject } from './kinds.ts';
import { ABSENT, detached, isLongText, PrimitiveNumbers } from './primitive-numbers.ts';

function keptKey(key: unknown, isOwn: boolean): unknown {
  const kept = isOwn ? key : copy(key);
  if (Array.isArray(kept) && (isOwn ? kept.constructor === Array : kept !== key))
    for (let at = 0; at < kept.length; at++)
      if (typeof kept[at] === 'string') kept[at] = detached(kept[at]);
  return kept;
}

/** Numbers distinct keys from 0 in order of arrival, comparing them by value. */
export class KeyIndex {
  readonly keys: unknown[] = [];
  readonly #primitives = new PrimitiveNumbers();
  #words: KeyWords | undefined;
  #texts: KeyTexts | undefined;
  #byText: PrimitiveNumbers | undefined;

  /** The key's number, or -1. */
  find(key: unknown): number {
    return this.#number(key, ABSENT);
  }

  /** The key's number. A new key gets the next one. */
  add(key: unknown): number {
    const next = this.keys.length;
    const number = this.#number(key, next);
    if (number === next) this.#push(key);
    return number;
  }

  /** The same, for a key that may change later. One that nothing else holds needs no copy. */
  keep(key: unknown, isOwn = false): number {
    const next = this.keys.length;
    const number = this.#number(key, next);
    if (number === next) this.#push(isObject(key) ? keptKey(key, isOwn) : key);
    return number;
  }

  /** The same, where the caller knows all that a key consists of, which takes long to find out. */
  keepByParts(
    key: object,
    isOwn: boolean,
    parts: readonly unknown[],
    layout?: FieldLayout,
  ): number {
    const next = this.keys.length;
    this.#words ??= new KeyWords();
    const number = this.#words.numberOfParts(parts, layout, next) ?? this.#numberByText(key, next);
    if (number === next) this.keys.push(keptKey(key, isOwn));
    return number;
  }

  #push(key: unknown): void {
    this.keys.push(isLongText(key) ? this.#primitives.latestText : key);
  }

  #number(key: unknown, next: number): number {
    if (typeof key === 'object' && key !== null) {
      this.#words ??= new KeyWords();
      return this.#words.number(key, next) ?? this.#numberByText(key, next);
    }
    return typeof key === 'function' || typeof key === 'symbol'
      ? this.#numberByText(key, next)
      : this.#primitives.number(key, next);
  }

  /** Throws for what cannot be a key. */
  #numberByText(key: unknown, next: number): number {
    this.#texts ??= new KeyTexts();
    this.#byText ??= new PrimitiveNumbers();
    return this.#byText.number(this.#texts.of(key), next);
  }
}
