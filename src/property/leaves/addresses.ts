import type { Dice } from '../draw/dice.ts';
import { patternOf } from './patterns.ts';

/** How the texts of one format are written. Both give candidates. */
export interface Format {
  /** `oddness`, from 0 to 1, is how far it strays from everyday values. */
  write(dice: Dice, oddness: number, length?: number): string;
  readonly edges?: readonly string[];
  /** What an everyday value looks like. Shrinking keeps it so. */
  readonly usual?: RegExp;
  allows?(text: string): boolean;
  relatives?(text: string): string[];
  /** The likeliest places in a text for a piece that the code looks for. */
  holding?(text: string, piece: string): string[];
}

const writing = (pattern: RegExp, dice: Dice): string => patternOf(pattern).write(dice);

const DOMAINS = ['Example.COM', 'mail.example.co.uk', 'www.a-b.io', 'xn--bcher-kva.museum'];

function domain(dice: Dice, oddness: number): string {
  return dice.chance(oddness) ? dice.pick(DOMAINS) : writing(/[a-z]{1,8}\.(com|org|net)/, dice);
}

export const EMAILS: Format = {
  usual: /^[a-z\d].*@/i,
  write(dice, oddness) {
    const name = dice.chance(oddness)
      ? writing(/[a-zA-Z0-9_][a-zA-Z]{0,5}([-._'][a-zA-Z0-9]{1,4}){0,3}/, dice)
      : writing(/[a-z][a-z0-9]{0,7}(\.[a-z0-9]{1,5})?/, dice);
    const tag = dice.chance(oddness) ? writing(/(\+[a-z0-9]{1,4}){1,2}/, dice) : '';
    return `${name}${tag}@${domain(dice, oddness)}`;
  },
  edges: [
    ...['a@b.co', 'Ann.Lee@Example.COM', 'ann+news@example.com', 'a.b.c+d+e@mail.example.co.uk'],
    ...["o'neil@example.com", '_@a-b.io', '007@1.com', `${'a'.repeat(64)}@example.com`],
  ],
  relatives: (text) => [
    text.replace('@', '+a@'),
    text.replace(/@.*/, (ending) => ending.toUpperCase()),
    text.replace(/^.(?=\w)/, '$&.'),
    text.replace('@', '@a.'),
  ],
};

const HOSTS = ['localhost', '192.0.2.1', '[::1]', '例え.example'];
const PATHS = [
  '/',
  '/a/',
  '/A/b.c.html',
  '//a',
  '/a%20b/%C3%A9',
  '/a/../b',
  '/a:b@c',
  '/é',
  '/100%',
];
const QUERIES = [
  '?',
  '?a',
  '?a=',
  '?a=1&b=2',
  '?a=1&a=2',
  '?q=a+b%26c',
  '?a=b=c',
  '?to=http://a.b/c?d',
];
const FRAGMENTS = ['#', '#top', '#/a?b=1'];

/** URLs whose protocol and host, where a pattern is given, match it. */
export function urls(protocols?: RegExp, hosts?: RegExp): Format {
  const meeting = (usual: string, pattern: RegExp | undefined, dice: Dice): string =>
    !pattern || usual.search(pattern) >= 0 ? usual : writing(pattern, dice);
  return {
    edges: ['mailto:ann@example.com', 'file:///a/b.txt', 'urn:a:1'],
    // On Node 20, `URL.canParse` changes its mind about a Latin-1 host once it has been optimised.
    allows: (text) => !!hosts || !/^[^/]*\/*[^/?#]*[\x80-\xff]/.test(text),
    usual: protocols ? /:\/\/[^/]/ : /^(https?|ftp):\/\/[^/]/i,
    write(dice, oddness) {
      const sometimes = (all: readonly string[], usual = ''): string =>
        dice.chance(oddness) ? dice.pick(all) : usual;
      const protocol = dice.chance(oddness / 4) ? 'ftp' : dice.pick(['http', 'https']);
      const host = dice.chance(oddness / 3) ? dice.pick(HOSTS) : domain(dice, oddness);
      const name = meeting(host, hosts, dice).replace(/^\./, 'a.').replace(/\.$/, '.com');
      const sub = hosts && dice.chance(0.2) ? 'a.' : '';
      return [
        `${protocols && dice.chance(0.5) ? writing(protocols, dice) : meeting(protocol, protocols, dice)}://`,
        dice.chance(oddness / 4) ? 'ann:x@' : '',
        sub + name,
        sometimes([':8080', ':80', ':443', ':65535']),
        sometimes(PATHS, writing(/(\/[a-z0-9]{1,6}){0,2}/, dice)),
        sometimes(QUERIES, dice.chance(0.3) ? writing(/\?[a-z]=\d/, dice) : ''),
        sometimes(FRAGMENTS),
      ].join('');
    },
    holding(text, piece) {
      if (/^[\w.-]*\.[a-z]+$/.test(piece))
        return [
          text.replace(/\/\/.*/, `//${piece.replace(/^\./, 'a.')}/`),
          `${text}/a${piece}`,
          `${text}/?a=${piece}`,
        ];
      const path = `${text}/${piece.replace(/^\//, '')}`;
      return /:\/?\/?$|^https?$/.test(piece)
        ? []
        : [path, `${text}/?${piece}${piece.includes('=') ? '' : '='}1`, `${path}/a`];
    },
    relatives: (text) => [
      `${text}/`,
      `${text}#a`,
      `${text}?a=1`,
      text.replace(/\/\/[^/?#]*/, (host) => host.toUpperCase()),
      text.replace('//', '//www.'),
      text.replace(/^https?/, (protocol) => (protocol === 'http' ? 'https' : 'http')),
    ],
  };
}
