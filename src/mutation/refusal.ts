/** The tests cannot be judged, as when they fail unmutated. It ends the command with exit code 2. */
export class Refusal extends Error {
  override readonly name = 'Refusal';
}
