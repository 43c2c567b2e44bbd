import { formatValue } from '../../values/format.ts';
import { Damaged } from '../compression/bytes.ts';
import type { Element } from './elements.ts';

/**
 * A column of values as it is stored. Each entry has two levels: how many of the optional and
 * repeated things above it are there, and which of the lists above it goes on.
 */
export interface Leaf {
  readonly element: Element;
  readonly path: readonly string[];
  /** Its place among a row group's columns. */
  readonly index: number;
  readonly maxDefinition: number;
  readonly maxRepetition: number;
}

/** What a part of the schema is to a row. It is null where the definition level is below `definition`. */
export type Shape = {
  readonly definition: number;
  readonly isOptional: boolean;
  readonly leaves: readonly Leaf[];
} & (
  | { readonly kind: 'leaf' }
  | { readonly kind: 'struct'; readonly fields: readonly Field[] }
  /** The item of a map is a struct of its key and its value. */
  | { readonly kind: 'list' | 'map'; readonly item: Shape; readonly repetition: number }
);

export type Field = readonly [name: string, shape: Shape];

interface Place {
  readonly path: readonly string[];
  readonly definition: number;
  readonly repetition: number;
}

/** Whether the repeated part of a list is its item, as older writers had it, and no wrapper of it. */
function isItem({ name, children }: Element, list: string): boolean {
  if (children?.length !== 1 || children[0].repetition === 'repeated') return true;
  return name === 'array' || name === `${list}_tuple`;
}

function placeOf({ name, repetition }: Element, above: Place): Place {
  return {
    path: [...above.path, name],
    definition: above.definition + (repetition === 'required' ? 0 : 1),
    repetition: above.repetition + (repetition === 'repeated' ? 1 : 0),
  };
}

/** The first element of these, at any depth, whose type is beyond us. */
export function unsupportedIn(elements: readonly Element[]): string | undefined {
  for (const { name, meaning, children } of elements) {
    if (meaning?.kind === 'unsupported' || children?.length === 0) {
      const type = meaning?.kind === 'unsupported' ? meaning.name : 'of a struct without fields';
      return `${formatValue(name)} has the type ${type}`;
    }
    const inner = children && unsupportedIn(children);
    if (inner) return `in ${formatValue(name)}, ${inner}`;
  }
  return undefined;
}

export function shapesOf(columns: readonly Element[]): Field[] {
  let count = 0;
  const fieldsOf = (elements: readonly Element[], above: Place): Field[] =>
    elements.map((element) => [element.name, shapeOf(element, above)]);

  function shapeOf(element: Element, above: Place): Shape {
    const place = placeOf(element, above);
    const isOptional = element.repetition === 'optional';
    const content = contentOf(element, place, isOptional);
    if (element.repetition !== 'repeated') return content;
    const { repetition } = place;
    const { leaves } = content;
    return {
      kind: 'list',
      item: content,
      repetition,
      definition: above.definition,
      isOptional,
      leaves,
    };
  }

  function structOf(elements: readonly Element[], place: Place, isOptional: boolean): Shape {
    const fields = fieldsOf(elements, place);
    const leaves = fields.flatMap(([, shape]) => shape.leaves);
    return { kind: 'struct', fields, definition: place.definition, isOptional, leaves };
  }

  function contentOf(element: Element, place: Place, isOptional: boolean): Shape {
    const { children, meaning } = element;
    const { path, definition } = place;
    if (!children) {
      const levels = { maxDefinition: definition, maxRepetition: place.repetition };
      const leaves = [{ element, path, index: count++, ...levels }];
      return { kind: 'leaf', definition, isOptional, leaves };
    }
    if (meaning?.kind !== 'list' && meaning?.kind !== 'map')
      return structOf(children, place, isOptional);
    const [repeated] = children;
    const parts = repeated?.children ?? [];
    const isMap = meaning.kind === 'map';
    if (children.length !== 1 || repeated.repetition !== 'repeated' || (isMap && parts.length > 2))
      throw new Damaged(
        `its ${meaning.kind} ${formatValue(path.join('.'))} is not laid out as one`,
      );
    const inner = placeOf(repeated, place);
    // A map without values is a list of its keys.
    const kind = isMap && parts.length === 2 ? 'map' : 'list';
    const item =
      kind === 'map'
        ? structOf(parts, inner, false)
        : parts.length !== 1 || (!isMap && isItem(repeated, element.name))
          ? contentOf(repeated, inner, false)
          : shapeOf(parts[0], inner);
    return {
      kind,
      item,
      repetition: inner.repetition,
      definition,
      isOptional,
      leaves: item.leaves,
    };
  }

  return fieldsOf(columns, { path: [], definition: 0, repetition: 0 });
}
