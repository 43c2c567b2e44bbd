import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';

function membersOf(checker, symbol) {
  const declared = checker.getDeclaredTypeOfSymbol(symbol);
  const types = [
    ...(symbol.flags & ts.SymbolFlags.Type ? [declared] : []),
    ...(symbol.flags & ts.SymbolFlags.Value ? [checker.getTypeOfSymbol(symbol)] : []),
  ];
  return types
    .filter((type) => type.flags & ts.TypeFlags.Object)
    .flatMap((type) => type.getProperties().map(({ name }) => name))
    .filter((name) => !/^(#|__|prototype$)/.test(name));
}

/** Each entry point, export and member that a built package declares, and each command and flag. */
export function surfaceOf(root, usage) {
  const { exports } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const entries = Object.entries(exports).flatMap(([entry, target]) => {
    const types = (target.import ?? target).types;
    return types ? [[join('rddkit', entry), join(root, types)]] : [];
  });
  const program = ts.createProgram(
    entries.map(([, file]) => file),
    { module: ts.ModuleKind.NodeNext, skipLibCheck: true, types: [] },
  );
  const checker = program.getTypeChecker();
  const names = entries.flatMap(([entry, file]) => [
    entry,
    ...checker
      .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)))
      .flatMap((exported) => {
        const symbol =
          exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
        const name = `${entry} ${exported.name}`;
        return [name, ...membersOf(checker, symbol).map((member) => `${name}.${member}`)];
      }),
  ]);
  const words = usage.match(/--[a-z-]+|(?<=rddkit )[a-z]+/g).map((word) => `command ${word}`);
  return [...new Set([...names, ...words])].sort();
}
