import type { Debugger, Runtime, Session } from 'node:inspector';
import { load } from '../support/load.ts';

/** What the language hides about a value: `#private` fields, and slots such as `[[Scopes]]`. */
export interface Internals {
  /** A name repeats where a subclass has declared it again. */
  readonly privateFields: readonly (readonly [name: string, value: unknown])[];
  readonly slots: ReadonlyMap<string, unknown>;
}

interface RemoteProperty {
  readonly name: string;
  readonly value?: Runtime.RemoteObject;
}

export interface Connection {
  readonly session: Session;
  /** An array that both sides can reach: values cross in its first item. */
  readonly tray: unknown[];
  readonly trayId: string;
}

const OBJECT_GROUP = 'rddkit';
let connection: Connection | undefined;

// An in-process session answers before `post` returns, and opens no port.
export function post<Reply>(session: Session, method: string, params: object): Reply {
  let failure: Error | null = null;
  let reply: unknown;
  session.post(method, params, (error, result) => {
    failure = error;
    reply = result;
  });
  if (failure) throw failure;
  return reply as Reply;
}

/** Under Jest `globalThis` is a sandbox, while the inspector evaluates in the main realm. */
function mainGlobalOf(): { rddkitTray?: unknown[] } {
  return load<typeof import('node:vm')>('node:vm').runInThisContext('globalThis');
}

function openSession(): Session {
  const session = new (load<typeof import('node:inspector')>('node:inspector').Session)();
  session.connect();
  return session;
}

export function connect(): Connection {
  const session = openSession();
  const mainGlobal = mainGlobalOf();
  const tray: unknown[] = [];
  mainGlobal.rddkitTray = tray;
  const { result } = post<Runtime.EvaluateReturnType>(session, 'Runtime.evaluate', {
    expression: 'rddkitTray',
  });
  delete mainGlobal.rddkitTray;
  return { session, tray, trayId: result.objectId as string };
}

function fetchValues(
  { session, tray, trayId }: Connection,
  properties: readonly RemoteProperty[] = [],
): [string, unknown][] {
  const fields = properties.flatMap(({ name, value }) => (value ? [{ name, remote: value }] : []));
  if (fields.length === 0) return [];
  post(session, 'Runtime.callFunctionOn', {
    objectId: trayId,
    functionDeclaration: 'function (...values) { this[0] = values; }',
    arguments: fields.map(({ remote: { objectId, unserializableValue, value } }) => ({
      objectId,
      unserializableValue,
      value,
    })),
  });
  const values = tray[0] as unknown[];
  return fields.map(({ name }, index) => [name, values[index]]);
}

/** Reads a value's internals through V8's inspector. Slow: tens of microseconds a call. */
export function internalsOf(value: object): Internals {
  connection ??= connect();
  const { session, tray, trayId } = connection;
  tray[0] = value;
  try {
    const { result } = post<Runtime.CallFunctionOnReturnType>(session, 'Runtime.callFunctionOn', {
      objectId: trayId,
      functionDeclaration: 'function () { return this[0]; }',
      objectGroup: OBJECT_GROUP,
    });
    const reply = post<Record<string, RemoteProperty[] | undefined>>(
      session,
      'Runtime.getProperties',
      { objectId: result.objectId, ownProperties: true },
    );
    return {
      privateFields: fetchValues(connection, reply.privateProperties),
      slots: new Map(fetchValues(connection, reply.internalProperties)),
    };
  } finally {
    tray.length = 0;
    post(session, 'Runtime.releaseObjectGroup', { objectGroup: OBJECT_GROUP });
  }
}

/** Assigns a `#private` field from outside its class, which V8 allows a console to do. */
export function setPrivateField(holder: object, name: string, value: unknown): void {
  const session = openSession();
  const mainGlobal = mainGlobalOf();
  mainGlobal.rddkitTray = [holder, value];
  try {
    const expression = `void (rddkitTray[0].${name} = rddkitTray[1])`;
    post(session, 'Runtime.evaluate', { expression, replMode: true });
  } finally {
    // This drops the pending answer. Node 22 crashes if garbage collection gets to one first.
    session.disconnect();
    delete mainGlobal.rddkitTray;
  }
  // The console's answer comes later, so a failure shows only in the field.
  const now = internalsOf(holder).privateFields.find(([other]) => other === name);
  if (!now || !Object.is(now[1], value))
    throw new Error(`The private field ${name} cannot be set under Node ${process.version}.`);
}

const scripts = new Map<string, Debugger.ScriptParsedEventDataType>();

/** The address and source map of a loaded script. */
export function scriptOf(id: string): Debugger.ScriptParsedEventDataType | undefined {
  if (!scripts.has(id)) {
    connection ??= connect();
    const { session } = connection;
    // Switching the debugger on announces every script. Left on, it would stop at `debugger`.
    session.on('Debugger.scriptParsed', ({ params }) => scripts.set(params.scriptId, params));
    post(session, 'Debugger.enable', {});
    post(session, 'Debugger.disable', {});
    session.removeAllListeners('Debugger.scriptParsed');
  }
  return scripts.get(id);
}

/** The text of a loaded script. */
export function sourceOfScript(scriptId: string): string {
  connection ??= connect();
  const { session } = connection;
  post(session, 'Debugger.enable', {});
  try {
    return post<Debugger.GetScriptSourceReturnType>(session, 'Debugger.getScriptSource', {
      scriptId,
    }).scriptSource;
  } finally {
    post(session, 'Debugger.disable', {});
  }
}
