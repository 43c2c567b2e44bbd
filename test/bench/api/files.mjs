/** @type {import('./cases.mjs').Case[]} */
export const fileCases = [];
