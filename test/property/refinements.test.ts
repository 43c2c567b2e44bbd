import 'rddkit/vitest';
import fc from 'fast-check';
import { arbitraryOf, arbitraryRows } from 'rddkit/property';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { z } from 'zod';
import { backtrackingOf } from '../../src/property/leaves/backtracking.ts';
import { messageOf } from '../support/messages.ts';

const sample = (schema, numRuns = 100) => fc.sample(arbitraryOf(schema), { seed: 1, numRuns });
const warnings = () => vi.mocked(console.warn).mock.calls.flat().join('\n');

beforeEach(() => void vi.spyOn(console, 'warn').mockImplementation(() => {}));
afterEach(() => void vi.restoreAllMocks());

describe('a pattern with nested quantifiers', () => {
  const SLUG = /^([a-z0-9]+-?)+$/;
  const Slug = z.string().regex(SLUG).max(80);

  test.each(
    Object.entries({
      'in a check': Slug,
      'after a trim': z.string().trim().toLowerCase().regex(SLUG),
      'in a refinement': z.string().refine((text) => SLUG.test(text)),
      'in an object’s refinement': z.object({ a: z.string() }).refine(({ a }) => SLUG.test(a)),
      'behind a pipe': z.string().pipe(Slug),
      'in a union': z.union([Slug, z.string()]),
      'for an email': z.email({ pattern: /^(\w+\.?)+@(\w+\.?)+\.[a-z]{2,3}$/ }),
    }),
  )('does not stall %s', (_, schema) => {
    const seen = new Set();
    const isOther = (row) => row !== 'a_rather_long_literal' && row !== `${'x'.repeat(60)}!`;
    const nearMiss = 'abcdefghijklmnopqrstuvwxyzabcdefghijklmnopqrstuvwxyz!';
    expect((rows) => rows.filter((row) => isOther(row) && row !== nearMiss)).toHoldFor(
      [schema],
      (rows) => rows.map((row) => seen.add(JSON.stringify(row))),
      { seed: 1 },
    );
    expect(seen.size).toBeGreaterThan(20);
  });

  test('still gives long values', () => {
    expect(sample(Slug).some(({ length }) => length === 80)).toBe(true);
  });

  test('does not stall in `to`', () => {
    const shout = () => `${'a'.repeat(60)}!`;
    expect(messageOf(() => expect(shout).toTransform({ from: z.int(), to: Slug }))).toContain(
      'backtracks on it for too long',
    );
  });

  test.each([
    [/^(a|a)*$/, `${'a'.repeat(40)}b`, true],
    [/^(?=(a+)+$)/, `${'a'.repeat(40)}b`, true],
    [/^(A+)+?(b)\2$/i, `${'a'.repeat(40)}b`, true],
    [/^.*a.*a.*a.*b$/, 'a'.repeat(5000), true],
    [/^(a+)+$/, 'a'.repeat(100_000), false],
    [/^(a+,)*b$/, `${'aaa,'.repeat(50)}c`, false],
    [/^(a*)*$/u, `b${'a'.repeat(40)}`, false],
  ])('%s is judged by its steps', (pattern, text, stalls) => {
    expect(backtrackingOf(pattern).stallsOn(text)).toBe(stalls);
  });
});

describe('a refinement', () => {
  const Account = z.object({ via: z.enum(['post', 'wire']), iban: z.string().optional() });
  const IBAN = /^NO\d{13}$/;
  const isSound = ({ via, iban }) => via !== 'wire' || IBAN.test(iban ?? '');

  test.each(
    Object.entries({
      refine: Account.refine(isSound),
      superRefine: Account.superRefine((row, context) => {
        if (!isSound(row)) context.addIssue('no IBAN');
      }),
      'a union': z
        .discriminatedUnion('via', [
          z.object({ via: z.literal('post') }),
          z.object({ via: z.literal('wire'), iban: z.string() }),
        ])
        .refine(isSound),
      nested: z.object({ to: Account }).refine(({ to }) => isSound(to)),
    }),
  )('keeps the branch that it makes hard: %s', (_, schema) => {
    const rows = fc.sample(arbitraryRows(schema), { seed: 1, numRuns: 30 }).flat();
    for (const values of [sample(schema), rows]) {
      const wired = values.filter((value) => (value.to ?? value).via === 'wire');
      expect(wired.length / values.length).toBeGreaterThan(0.25);
      expect(new Set(wired.map((value) => JSON.stringify(value))).size).toBeGreaterThan(5);
    }
    expect(warnings()).toBe('');
  });

  test('of a text gives each of its alternatives', () => {
    const Ref = z
      .string()
      .refine((text) => text === 'none' || /^#\d+$/.test(text) || text.endsWith('.pdf'));
    const kinds = sample(Ref).map((text) => (text.endsWith('.pdf') ? 'file' : text[0]));
    expect(new Set(kinds)).toEqual(new Set(['n', '#', 'file']));
  });

  test('may ask for equal fields', () => {
    const Form = z
      .object({ email: z.email(), note: z.string(), again: z.string() })
      .refine(({ email, again }) => email === again);
    expect(new Set(sample(Form).map(({ again }) => again)).size).toBeGreaterThan(20);
  });

  test('that loses a choice is reported, and the rest still generates', () => {
    const Signed = z
      .object({ isSigned: z.boolean(), mark: z.string() })
      .refine((row) => !row.isSigned || btoa(encodeURI(row.mark)) === 'c2VjcmV0');
    expect(sample(Signed).filter(({ isSigned }) => isSigned)).toEqual([]);
    expect(warnings()).toMatch(
      /^rddkit: A refinement refused every value with true for `isSigned`.*overrides/,
    );
  });

  test('that plainly excludes a choice is not reported', () => {
    const values = sample(Account.refine((row) => row.via !== 'wire'));
    expect(new Set(values.map(({ via }) => via))).toEqual(new Set(['post']));
    expect(sample(z.enum(['a', 'b']).refine((one) => one !== 'a'))).not.toContain('a');
    expect(warnings()).toBe('');
  });
});

test('digits are piped into a narrow number', () => {
  const Port = z.string().regex(/^\d+$/).transform(Number).pipe(z.int().min(8000).max(8010));
  expect(new Set(sample(Port)).size).toBeGreaterThan(5);
});

test('an override that is no part of the schema is reported', () => {
  const name = z.string();
  const overrides = [[name, fc.constant('a')]];
  arbitraryOf(z.object({ name: name.optional() }), { overrides });
  expect(warnings()).toBe('');
  arbitraryOf(z.object({ name: name.min(1) }), { overrides });
  expect(warnings()).toContain('overrides[0] has no effect: [zod string schema] is no part');
});
