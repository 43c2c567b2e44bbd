import { gzipSync } from 'node:zlib';
import { z } from 'zod';

// Inputs that are hard to read in splits. Each is `[method, files, options]`.

const lines = (count, line) => Array.from({ length: count }, (_, at) => line(at)).join('');
const latin = (text) => Buffer.from(text, 'latin1');
const wide = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');

/** Enough rows that what follows them is out of the sight of detection. */
const far = (line) => lines(3000, (at) => line(`${at}`.padStart(40, 'k')));
const plain = far((key) => `${key},1\n`);
const amounts = z.object({ k: z.string(), n: z.number() });
const dated = z.object({ k: z.string(), n: z.date() });
const nullable = z.object({ k: z.string().nullable(), n: z.number().nullable() });
const noted = `k,n\r\n${lines(2000, (at) => `${at},"a ""é""\r\n${at},looks like a row\n${'x'.repeat(at % 60)}"\r\n`)}`;
const objects = far((key) => `{"k":"é${key}","n":1}\r\n`);
const csv = (content, options) => ['csvFile', { 'a.csv': content }, options];
const json = (content, options) => ['jsonFile', { 'a.json': content }, options];

export const SPLIT = {
  'quoted line breaks, a BOM and no last line end': csv(`\ufeff${noted.trimEnd()}`),
  'a title, comments and CR': csv(
    `Sales "2024\r\rk;n\r${far((key) => `${key};1,5\r# it's "odd\r\r`)}`,
    { schema: amounts, comment: '#', skipLines: 1 },
  ),
  'a title that is detected': csv(`Sales report\n\nk,n\n${plain}`),
  'no header': csv(plain, { header: false }),
  'rows of nulls': csv(`k,n\n${far((key) => `${key},1\n,\n,\n`)},\n`, { schema: nullable }),
  'a cell longer than many splits': csv(`k,n\n${plain}x,"${'a,b\n'.repeat(100_000)}"\n${plain}`),
  'late Windows-1252': csv(latin(`k,n\n${plain}${far((key) => `café ${key},1\n`)}`)),
  'Shift JIS': csv(latin(`k,n\n${far((key) => `${key},"\x95\x5c"\n`)}`), { encoding: 'shift_jis' }),
  'late backslashes': csv(`k,n\n${plain}"a\\"b",1\n${plain}"c\\\\",1\n`),
  'bad rows': csv(`k,n\n${plain}x,"y\nz"\n${plain}1,2,3\n`, { schema: amounts, onBadRow: true }),
  'a late decimal comma': csv(
    `k;n\n${far((key) => `${key};1\n`)}a;1,5\n${far((key) => `${key};1.250\n`)}`,
    { schema: amounts },
  ),
  'JSON Lines': json(`\ufeff${objects}\n{"n":2}\n{"other":1}\n{oops\n${objects.trimEnd()}`, {
    schema: nullable,
    onBadRow: true,
  }),
  'a folder with empty and small files': [
    'csvFile',
    { 'c.csv': 'k,n\nc,3', 'a.csv': '', 'b.csv': `k,n\n${plain}`, 'd.csv': 'k,n\n' },
    { schema: amounts },
  ],
  'text with U+FFFD': ['textFile', { 'a.txt': far((key) => `\ufffd${key}\r\n`) }],
  'text in Windows-1252': [
    'textFile',
    { 'a.txt': latin(far((key) => `é${key}\r`)) },
    { encoding: 'windows-1252' },
  ],
  'text with a long line': ['textFile', { 'a.txt': `a\n${'b'.repeat(300_000)}\r\nc` }],
  records: [
    'binaryRecords',
    { a: latin(lines(60_000, (at) => String.fromCharCode(at % 256, 10, 13))) },
    9,
  ],
};

const named = Object.fromEntries([5, 2, 8, 1, 7, 3].map((n) => [`${n}.txt`, `${n}`.repeat(n % 4)]));

export const WHOLE = {
  'UTF-16 CSV': csv(wide(noted)),
  'UTF-16 text': ['textFile', { 'a.txt': wide(plain) }],
  gzip: ['csvFile', { 'a.csv.gz': gzipSync(noted, { level: 0 }) }],
  'one array': json(`[\n${far((key) => `{"k":"${key}"},\n`)}1]`),
  'indented objects': json(far((key) => `{\n"k":"${key}"\n}\n`)),
  'JSON whose fields come late': json(`${far((key) => `{"x":"${key}"}\n`)}{"n":1}\n{"x":1}`, {
    schema: nullable,
    onBadRow: true,
  }),
  'whole texts': ['wholeTextFiles', named],
  'whole bytes': ['binaryFiles', named],
};

/** Each has one fault, and comes with a part of its message. */
export const FAULTY = {
  'a.csv:6003, column n': csv(`k,n\n${plain}"a\nb",1\n${plain.slice(43)}x,y\n`, {
    schema: amounts,
  }),
  'a.csv:3002: a quote opens here': csv(`k,n\n${plain}x,"y\n${plain}`),
  'a.csv:6003: the text is not valid UTF-8': csv(
    Buffer.concat([Buffer.from(`k,n\n${plain}é,1\n${plain}`), latin('café,1\n')]),
  ),
  'how the quotes of line 3002 were read': csv(`k,n\n${plain}"a\\\\b",1\n${plain}"c\\"d",1\n`),
  'casts doubt on how the earlier': csv(`k,n\n${plain}a,1.250\n${plain}b,"1,5"\n`, {
    schema: amounts,
  }),
  'a.csv:3002, column n': csv(
    `k,n\n${far((key) => `${key},2024-01-01\n`)}a,03/04/2024\nb,13/04/2024\n`,
    { schema: dated },
  ),
  'a.csv:1: the header has no column': csv(`k,m\n${plain}`, { schema: amounts }),
  'a.json:3001': json(`${objects}{oops\n${objects}`),
  'a.txt:3001: the text is not valid UTF-8': ['textFile', { 'a.txt': latin(`${plain}é`) }],
};
