import type { Literal } from '../literals/literal.ts';
import type { Field } from './domain.ts';

interface Taking {
  readonly fields: readonly Field[];
  /** Whether the source says that the literal is meant for them. */
  readonly isNamed: boolean;
}

/** Every search tries these as edges. */
export function isTrivial({ value }: Literal): boolean {
  return value === 0 || value === 1 || value === -1 || value === '';
}

function accepting(fields: readonly Field[], literal: Literal): Field[] {
  const having = (part: 'at' | 'near'): Field[] =>
    fields.filter(({ domain }) => domain.around(literal)[part].length > 0);
  const exact = having('at');
  return exact.length > 0 ? exact : having('near');
}

/** Matches literals with fields: by name where the source gives one, and otherwise by what fits. */
export class Takers {
  /** Tested against a name that no field has, which may be a key of a record. */
  readonly unclaimed: readonly Literal[];
  readonly #fields: readonly Field[];
  readonly #tested: readonly Literal[];
  readonly #byLiteral = new Map<Literal, Taking>();
  readonly #byField = new Map<Field, readonly Literal[]>();

  constructor(literals: readonly Literal[], fields: readonly Field[]) {
    this.#fields = fields;
    this.#tested = literals.filter(({ isTested }) => isTested);
    this.unclaimed = fields.some(({ isKey }) => isKey)
      ? this.#tested.filter((one) => one.names.length > 0 && this.named(one).length === 0)
      : [];
  }

  /** The fields whose names stand beside a literal in the source. */
  named({ names }: Literal): Field[] {
    return this.#fields.filter(({ name }) => name !== undefined && names.includes(name));
  }

  of(literal: Literal): Taking {
    const taking = this.#byLiteral.get(literal) ?? this.#find(literal);
    this.#byLiteral.set(literal, taking);
    return taking;
  }

  /** The literals that the code tests a field against, or may. */
  conditionsOn(field: Field): readonly Literal[] {
    let found = this.#byField.get(field);
    if (!found) {
      const all = this.#tested.filter((one) => this.of(one).fields.includes(field));
      const named = all.filter((one) => this.of(one).isNamed);
      found = named.length > 0 ? named : all.filter((one) => !isTrivial(one) && !one.isLength);
      this.#byField.set(field, found);
    }
    return found;
  }

  #find(literal: Literal): Taking {
    if (literal.isProperty)
      return {
        fields: accepting(
          this.#fields.filter(({ isKey }) => isKey),
          literal,
        ),
        isNamed: true,
      };
    // No one field holds the result of an operation on several.
    if (literal.operator && (literal.value === 0 || this.named(literal).length > 1))
      return { fields: [], isNamed: false };
    const named = accepting(this.named(literal), literal);
    if (named.length > 0 || typeof literal.value === 'boolean')
      return { fields: named, isNamed: true };
    const fields = accepting(this.#fields, literal);
    const texts = this.#fields.filter(({ domain }) => domain.leaf.type === 'string');
    // It may be for one piece of a text that the code splits.
    const isPiece =
      fields.length === 0 &&
      this.#tested.some(({ isSeparator, hasGroups }) => isSeparator || hasGroups);
    return { fields: isPiece ? texts : fields, isNamed: false };
  }
}
