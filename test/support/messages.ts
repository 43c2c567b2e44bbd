import { stripVTControlCharacters } from 'node:util';

export function errorOf(run) {
  try {
    run();
  } catch (error) {
    return error;
  }
  throw new Error('Expected an error, but none was thrown.');
}

/** The message of a failing assertion, without colours, and with `here` for each file and line. */
export function messageOf(run) {
  return stripVTControlCharacters(errorOf(run).message).replace(/\S+\.ts:\d+/g, 'here');
}
