#!/usr/bin/env node
import { parseCommand } from '../cli/command.ts';
import { failed, helped, printEnding } from '../cli/output.ts';
import { runLocally } from '../cli/run.ts';
import { USAGE } from '../cli/usage.ts';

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
