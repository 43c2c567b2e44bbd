import { counted } from '../../support/text/words.ts';
import { escapeControls, formatValue } from '../../values/format.ts';
import { describeCount, describeOmitted, type Trace } from './model.ts';

/** The starts of maths, icons, line breaks and Mermaid's own escapes, which it finds even in entities. */
const LIVE_AFTER_DECODING = /\$(?=\$)|:(?=fa-)|\\(?=n)|\ufb02(?=°)|¶(?=ß)/g;
const WORD_JOINER = '\u2060';
/** All but plain words. A line that holds `direction LR` is taken for that statement. */
const MARKS = /[^\p{L}\p{N} ,.()…-]|(?<=direction) /gu;

function asText(text: string): string {
  return escapeControls(text)
    .replace(LIVE_AFTER_DECODING, `$&${WORD_JOINER}`)
    .replace(MARKS, (mark) => `#${mark.codePointAt(0)};`);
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
