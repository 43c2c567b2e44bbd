/** Reports a likely mistake in a test that may also be meant, and so must not fail it. */
export function warn(message: string): void {
  console.warn(`rddkit: ${message}`);
}
