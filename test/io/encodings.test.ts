import { SparkContext } from 'rddkit';
import { expect, test } from 'vitest';

const read = (bytes, options) =>
  new SparkContext({ files: { 'a.csv': bytes } }).csvFile('a.csv', options).collect();

/** Node only decodes, so this tries every sequence of one or two bytes. */
function encoderFor(encoding) {
  const decoder = new TextDecoder(encoding);
  const bytesOf = new Map();
  for (let code = 0xffff; code >= 0; code--) {
    if (code > 0xff && code < 0x8000) continue;
    const bytes = code > 0xff ? [code >> 8, code & 0xff] : [code];
    bytesOf.set(decoder.decode(Uint8Array.from(bytes), { stream: true }) + decoder.decode(), bytes);
  }
  return (text) => Buffer.from([...text].flatMap((character) => bytesOf.get(character)));
}

test.each([
  ['gbk', '男 男女 北京 是 A型 T恤 张三 1号 上海市'],
  ['euc-kr', '남 여 서울 김 A형 예 1층'],
  ['shift_jis', '男 女 東京 山田 田 はい ﾀﾅｶ 県 本 1月 円'],
  ['euc-jp', '男 男女 東京 はい'],
  ['big5', '男 女 台北 是 高雄 王'],
  ['windows-1251', 'Да м Ж Москва'],
  ['koi8-r', 'Да нет'],
  ['windows-1253', 'Αθήνα Ναι'],
  ['windows-1255', 'כן שלום'],
  ['windows-1250', 'Łódź Wrocław'],
])('%s is not taken for Windows-1252', (encoding, words) => {
  const encode = encoderFor(encoding);
  for (const word of words.split(' ')) {
    const bytes = encode(`id,word\n1,${word}\n`);
    expect(() => read(bytes), word).toThrow(/a.csv:2: .*does not read as Windows-1252.*encoding/);
    expect(read(bytes, { encoding })).toEqual([{ id: '1', word }]);
  }
});

const western = encoderFor('windows-1252');
const WESTERN =
  `José|São Paulo|Müller|Größe|GRÖßE|ação|AÇÃO|l’été|à Paris|créée|Äänekoski|Ås|Ærø|Þórður|Œuvre|cœur|Škoda|
  |5 €|€5|£3m|1\u00a0234\u00a0€|20°C|3 m²|5 µg|½|nº 4|© 2024|Acme®|it’s|“quoted”|„so“|«\u00a0oui\u00a0»|¿Qué?|¡Hola!|a – b|1–2|wait…|
  |“café”|É verdade|§ 3|±2|3×4|año|Öl|d’Ávila|“I am”|È|François|naïve|•`.split(/\|\s*\|?/);

test.each(WESTERN)('%s is read as Windows-1252', (word) => {
  expect(read(western(`id;word\n1;${word}\n`))).toEqual([{ id: '1', word }]);
});

test('a word is judged whole at the edge of a chunk', () => {
  for (let padding = 65_526; padding < 65_535; padding++) {
    const rows = read(
      western(`a\n${'x'.repeat(padding)}\nañ\nGröße\n${'y'.repeat(65_520)}\nGröße`),
    );
    expect(rows.map(({ a }) => a.slice(0, 5))).toEqual(['xxxxx', 'añ', 'Größe', 'yyyyy', 'Größe']);
  }
});
