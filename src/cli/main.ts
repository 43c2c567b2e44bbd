#!/usr/bin/env node
import { parseCommand } from './command.ts';
import { failed, helped, printEnding } from './output.ts';
import { runLocally } from './run.ts';
import { USAGE } from './usage.ts';

async function main(argv: string[]): Promise<void> {
  const command = parseCommand(argv);
  if (!command) return printEnding(helped(USAGE));
  if (command.name === 'run' || command.help) return runLocally(command);
  const { build, submitAndPrint } = await import('../spark/launch/commands.ts');
  return command.name === 'build' ? build(command) : submitAndPrint(command);
}

main(process.argv.slice(2)).catch((error) => {
  if (error.name === 'UsageError') error.message += '\nSee rddkit --help.';
  printEnding(failed(error));
});
