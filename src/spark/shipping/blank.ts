import { classesOf } from '../../closures/code.ts';
import { IN_CLASS, IS_BLANK } from './graph.ts';

/** A constructor may take its arguments apart before its body can return. This allows any of that. */
const ANYTHING: object = new Proxy(
  {},
  { get: (_, name) => (name === Symbol.iterator ? () => ARGUMENTS.values() : ANYTHING) },
);
const ARGUMENTS: readonly unknown[] = Array(32).fill(ANYTHING);

/** An instance that has its classes' private members, and on which none of their code has run. */
export function blankInstance(prototype: object): object {
  let instance: object = Object.create(prototype);
  const opened = classesOf(instance).filter((type) => Object.hasOwn(type, Symbol.for(IN_CLASS)));
  for (const type of opened.reverse()) {
    const base = Object.getPrototypeOf(type);
    const made = instance;
    // A class adds its members to whatever the class that it extends returns.
    // biome-ignore lint/complexity/useArrowFunction: `super()` needs a constructor
    const standIn = function (): object {
      return made;
    };
    Object.setPrototypeOf(type, standIn);
    Reflect.set(globalThis, IS_BLANK, true);
    try {
      instance = Reflect.construct(type as new () => object, ARGUMENTS);
    } finally {
      Reflect.set(globalThis, IS_BLANK, false);
      Object.setPrototypeOf(type, base);
    }
  }
  return Object.setPrototypeOf(instance, prototype);
}
