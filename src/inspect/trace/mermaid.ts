import { counted } from '../../text/words.ts';
import { escapeControls, formatValue } from '../../values/format.ts';
import { describeCount, describeOmitted, type Trace } from './model.ts';

/** Mermaid reads HTML, Markdown, maths and icons in a label, so all but plain words become entities. */
function asText(text: string): string {
  return escapeControls(text).replace(
    /[^\p{L}\p{N} ,.()…-]/gu,
    (mark) => `#${mark.codePointAt(0)};`,
  );
}

export function traceAsMermaid(trace: Trace): string {
  const lines = trace.stages.flatMap((stage, at) => {
    const rest = stage.rowCount - stage.rows.length;
    const label = [
      stage.name,
      describeCount(stage),
      ...stage.rows.map((row) => formatValue(row, 50)),
      ...(rest > 0 ? [`… ${counted(rest, 'more row')}`] : []),
    ];
    const arrow = stage.shuffles ? '-. shuffle .->' : '-->';
    return [
      `s${at}["${label.map(asText).join('<br/>')}"]`,
      ...stage.inputs.map((input) => `s${input} ${arrow} s${at}`),
    ];
  });
  const omitted = describeOmitted(trace).map((note) => `omitted["${asText(note)}"]`);
  return ['flowchart TD', ...omitted, ...lines].join('\n  ');
}
