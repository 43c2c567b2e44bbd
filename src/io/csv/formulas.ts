// A spreadsheet runs a cell that starts like a formula, and shows one behind an apostrophe as text.
// Text that only looks escaped is escaped too, so that reading undoes writing exactly.

const FORMULA = /^'*(?: *[=+\-@＝＋－＠]|[\t\r\n])/;
const PLAIN_NUMBER = /^-\d+(\.\d+)?$/;

export function escapeFormula(text: string): string {
  const first = text.charCodeAt(0);
  if (first > 0x40 && first < 0x7f) return text;
  return FORMULA.test(text) && !PLAIN_NUMBER.test(text) ? `'${text}` : text;
}

export function unescapeFormula(text: string): string {
  return text.startsWith("'") && FORMULA.test(text) ? text.slice(1) : text;
}
