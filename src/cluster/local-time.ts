import { Override } from './overrides.ts';

// A worker thread cannot change its time zone. All that it can do is notice code that would mind.

type Holder = Record<string, object>;
type UsesZone = (args: unknown[]) => boolean;

const LOCAL_TIME =
  /^([gs]et(FullYear|Month|Date|Day|Hours|Minutes|TimezoneOffset)|to(Date|Time)String)$/;
const HAS_ZONE = /^[+-]?\d{4,6}(-\d\d){0,2}$|(Z|GMT|UTC|:\d\d(\.\d+)? ?[+-]\d\d:?\d\d)\b/i;

const isLocalText: UsesZone = ([text]) => typeof text === 'string' && !HAS_ZONE.test(text.trim());
const namesNoZone: UsesZone = ([, options]) =>
  (options as { timeZone?: string })?.timeZone === undefined;

function callsToWatch(): [holder: object, name: string, label: string, UsesZone][] {
  const methods = Object.getOwnPropertyNames(Date.prototype).flatMap(
    (name): ReturnType<typeof callsToWatch> => {
      if (/^toLocale/.test(name))
        return [[Date.prototype, name, `${name}() without a timeZone`, namesNoZone]];
      return LOCAL_TIME.test(name)
        ? [[Date.prototype, name, `${name}() on a Date`, () => true]]
        : [];
    },
  );
  return [
    ...methods,
    [Intl, 'DateTimeFormat', 'Intl.DateTimeFormat() without a timeZone', namesNoZone],
    [Date, 'parse', 'Date.parse() on a local time', isLocalText],
    [
      globalThis,
      'Date',
      'new Date() on a local time',
      (args) => args.length > 1 || isLocalText(args),
    ],
  ];
}

/** Tells a run of each call that its tasks make which depends on the zone. */
export const localTime = new Override<(call: string) => void>((current) => {
  const undos = callsToWatch().map(([holder, name, label, usesZone]) => {
    const original = (holder as Holder)[name] as new () => object;
    const note = (args: unknown[]): unknown[] => {
      if (usesZone(args)) current()?.(label);
      return args;
    };
    const watched: object = new Proxy(original, {
      apply: (_, self, args) => Reflect.apply(original, self, note(args)),
      construct: (_, args, type) =>
        Reflect.construct(original, note(args), type === watched ? original : type),
    });
    (holder as Holder)[name] = watched;
    return () => Object.assign(holder, { [name]: original });
  });
  return () => {
    for (const undo of undos) undo();
  };
});
