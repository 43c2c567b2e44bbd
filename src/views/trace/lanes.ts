/** Columns from one lane to the next. */
export const LANE_WIDTH = 4;
/** Past this many lanes there is no room, and a stage's inputs are named in words. */
const MAX_LANES = 7;

/** Where one stage stands among the lanes that run down the left of a trace. */
export interface Placement {
  readonly lane: number;
  /** The line that leads the inputs' lanes into this stage, if they need leading. */
  readonly connector?: string;
  /** The lanes that run past the stage. */
  readonly passing: string;
  readonly hasInput: boolean;
  readonly hasOutput: boolean;
  readonly undrawnInputs: readonly number[];
}

// Indexed by the directions that a line leaves in: up 1, down 2, left 4, right 8.
const JUNCTIONS = ' │││─┘┐┤─└┌├─┴┬┼';

/** Gives each stage a lane to the right of all that run past it, so that its box crosses none. */
export function placeStages(inputsOfStages: readonly (readonly number[])[]): Placement[] {
  const lastUse = new Map(
    inputsOfStages.flatMap((inputs, stage) => inputs.map((input) => [input, stage])),
  );
  let lanes: (number | undefined)[] = [];
  return inputsOfStages.map((inputs, stage) => {
    const before = lanes;
    const after = before.map((owner) =>
      owner !== undefined && lastUse.get(owner) === stage ? undefined : owner,
    );
    const lane = after.findLastIndex((owner) => owner !== undefined) + 1;
    const joining = inputs.map((input) => before.indexOf(input)).filter((at) => at >= 0);
    const hasOutput = lastUse.has(stage) && lane < MAX_LANES;
    lanes = [...after.slice(0, lane), ...(hasOutput ? [stage] : [])];
    return {
      lane,
      connector: joining.some((at) => at !== lane)
        ? connect(before, after, joining, lane)
        : undefined,
      passing: after
        .slice(0, lane)
        .map((owner) => (owner === undefined ? '' : '  │').padEnd(LANE_WIDTH))
        .join(''),
      hasInput: joining.length > 0,
      hasOutput,
      undrawnInputs: inputs.filter((input) => !before.includes(input)),
    };
  });
}

function connect(
  before: readonly (number | undefined)[],
  after: readonly (number | undefined)[],
  joining: readonly number[],
  target: number,
): string {
  const [first, last] = [Math.min(target, ...joining), Math.max(target, ...joining)];
  let line = '  ';
  for (let lane = 0; lane <= Math.max(last, before.length - 1); lane++) {
    const up = before[lane] === undefined ? 0 : 1;
    const down = after[lane] !== undefined || lane === target ? 2 : 0;
    const across = (lane > first && lane <= last ? 4 : 0) | (lane >= first && lane < last ? 8 : 0);
    const crossesOver = up && !joining.includes(lane);
    line +=
      JUNCTIONS[crossesOver ? 3 : up | down | across] +
      (across & 8 ? '─' : ' ').repeat(LANE_WIDTH - 1);
  }
  return line.trimEnd();
}
