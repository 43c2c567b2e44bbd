#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { parseCommand } from './command.ts';
import { failed, helped, printEnding } from './output.ts';
import { runLocally } from './run.ts';
import { USAGE } from './usage.ts';

function ownVersion(): string {
  return JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8')).version;
}

async function main(argv: string[]): Promise<void> {
  if (argv[0] === 'coverage' || argv[0] === 'mutate')
    return (await import('./judge.ts')).judgeTests(argv);
  const command = parseCommand(argv);
  if (command === 'help') return printEnding(helped(USAGE));
  if (command === 'version') return printEnding(helped(ownVersion()));
  if (command.name === 'run' || command.help) return runLocally(command);
  const { build, submitAndPrint } = await import('../spark/launch/commands.ts');
  return command.name === 'build' ? build(command) : submitAndPrint(command);
}

main(process.argv.slice(2)).catch((error) => {
  if (error.name === 'UsageError') error.message += '\nSee rddkit --help.';
  printEnding(failed(error));
});
