const specimens: object[] = [];

/**
 * Keeps an empty instance of a class that handles every row. When the last one is collected, V8 forgets
 * its layout and drops all code that was tuned to it, so that the next job starts slowly again.
 */
export function keepSpecimen(specimen: object): void {
  specimens.push(specimen);
}
