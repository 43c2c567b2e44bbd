import type { Debugger, Runtime } from 'node:inspector';
import { type Connection, connect, post } from '../values/inspector.ts';
import { ending } from '../values/steps.ts';

// V8 shows an arrow function's `this` only in a running call. So a breakpoint at its start gets a
// condition that hands `this` over and is false: the code never pauses.

const OBJECT_GROUP = 'rddkit-this';
const RECEIVER = 'rddkit.seesThis';

const listeners = new Map<number, (self: unknown) => void>();
let connection: Connection | undefined;
let lastId = 0;

function open(): Connection {
  const opened = connect();
  const { session } = opened;
  // A `debugger` statement in the user's code must not stop the run.
  session.on('Debugger.paused', () => session.post('Debugger.resume'));
  post(session, 'Debugger.enable', {});
  Reflect.set(globalThis, Symbol.for(RECEIVER), (id: number, self: unknown) => {
    listeners.get(id)?.(self);
    return false;
  });
  return opened;
}

/**
 * Calls `listener` with `this` before the body runs, whenever an arrow that has the code of this
 * one is called. Gives a function that ends that, which `listener` itself must not call.
 */
export function watchThis(arrow: object, listener: (self: unknown) => void): () => void {
  connection ??= open();
  const { session, tray, trayId } = connection;
  const id = ++lastId;
  tray[0] = arrow;
  const { result } = post<Runtime.CallFunctionOnReturnType>(session, 'Runtime.callFunctionOn', {
    objectId: trayId,
    functionDeclaration: 'function () { return this.pop(); }',
    objectGroup: OBJECT_GROUP,
  });
  const { breakpointId } = post<Pick<Debugger.SetBreakpointReturnType, 'breakpointId'>>(
    session,
    'Debugger.setBreakpointOnFunctionCall',
    { objectId: result.objectId, condition: `globalThis[Symbol.for('${RECEIVER}')](${id}, this)` },
  );
  post(session, 'Runtime.releaseObjectGroup', { objectGroup: OBJECT_GROUP });
  listeners.set(id, listener);
  return () => {
    if (listeners.delete(id)) post(session, 'Debugger.removeBreakpoint', { breakpointId });
  };
}

/** Switching the debugger on is slow, so it stays on until `work` is done. */
export function whileWatchingThis<Result>(work: () => Result): Result {
  return ending(work, () => {
    if (!connection || listeners.size > 0) return;
    connection.session.disconnect();
    connection = undefined;
    Reflect.deleteProperty(globalThis, Symbol.for(RECEIVER));
  });
}
