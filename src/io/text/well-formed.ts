/** False for text with half of a surrogate pair. Node 20 has the method, and ES2023's types do not. */
export const isWellFormed = (text: string): boolean =>
  (text as string & { isWellFormed(): boolean }).isWellFormed();
