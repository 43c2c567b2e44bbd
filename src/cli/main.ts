#!/usr/bin/env node
import { parseCommand } from './command.ts';
import { failed, helped, printEnding } from './output.ts';
import { runLocally } from './run.ts';
import { USAGE, UsageError } from './usage.ts';

async function main(argv: string[]): Promise<void> {
  const command = parseCommand(argv);
  if (!command) return printEnding(helped(USAGE));
  return runLocally(command);
}

main(process.argv.slice(2)).catch((error) => {
  if (error instanceof UsageError) error.message += '\nSee rddkit --help.';
  printEnding(failed(error));
});
