import { setImmediate as nextTurn, setTimeout as wait } from 'node:timers/promises';

const REQUEST = /^(FSReq|CloseReq|FileHandleCloseReq|.*(Write|Shutdown|Connect)Wrap|GetAddrInfo)/;

/** Between tasks a worker blocks, so what a task has started to write must end with the task. */
export async function finishRequests(): Promise<void> {
  await nextTurn();
  while (process.getActiveResourcesInfo().some((name) => REQUEST.test(name))) await wait(1);
}

/** Spark cancels a task by killing its Python process, which would leave this one running. */
export function endWithParent(): void {
  const { ppid } = process;
  setInterval(() => process.ppid === ppid || process.exit(1), 250).unref();
}

export function applyEnvironment(changes: Readonly<Record<string, string | null>>): void {
  for (const [name, value] of Object.entries(changes)) {
    if (value === null) delete process.env[name];
    else process.env[name] = value;
  }
}
