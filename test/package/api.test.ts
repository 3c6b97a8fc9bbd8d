// The public API, read from the built declarations. After a deliberate change: npm test -- test/package/api -u
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';

const entries = Object.entries(JSON.parse(readFileSync('package.json', 'utf8')).exports)
  .filter(([, entry]) => entry.import)
  .map(([path, entry]) => ({ name: `whenready${path.slice(1)}`, file: resolve(entry.import.types) }));

const program = ts.createProgram(
  entries.map(({ file }) => file),
  { module: ts.ModuleKind.NodeNext, skipLibCheck: true },
);
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });

const resolved = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
const exportsOf = (file) => {
  const module = checker.getSymbolAtLocation(program.getSourceFile(file));
  return (module ? checker.getExportsOfModule(module) : []).toSorted((a, b) => (a.name < b.name ? -1 : 1));
};

/** Our own top-level statements that declare `symbol`. */
const statementsOf = (symbol) =>
  (resolved(symbol).declarations ?? [])
    .map((node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node))
    .filter((node) => node.parent && ts.isSourceFile(node.parent) && !node.parent.fileName.includes('node_modules'));

/** The statements that declare the exports, and those that their types mention. */
function publicStatements() {
  const statements = new Set(entries.flatMap(({ file }) => exportsOf(file).flatMap(statementsOf)));
  const visit = (node) => {
    const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    if (symbol) for (const statement of statementsOf(symbol)) statements.add(statement);
    ts.forEachChild(node, visit);
  };
  for (const statement of statements) visit(statement);
  return [...statements].map((node) =>
    printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()).replace(/^(export )?(declare )?/, ''),
  );
}

test('the API is as its report says', async () => {
  const lists = entries.map(
    ({ name, file }) =>
      `${name}: ${
        exportsOf(file)
          .map((symbol) => symbol.name)
          .join(', ') || '(no exports)'
      }`,
  );
  await expect([...lists, ...publicStatements()].join('\n\n') + '\n').toMatchFileSnapshot('api-report.txt');
});

test('every export has a doc comment', () => {
  const symbols = entries.flatMap(({ file }) => exportsOf(file));
  expect(symbols.length).toBeGreaterThan(0);
  expect(
    symbols.filter((symbol) => resolved(symbol).getDocumentationComment(checker).length === 0).map(({ name }) => name),
  ).toEqual([]);
});

test('no public type is any', () => {
  expect(publicStatements().filter((text) => /[:<=|,(] ?any\b/.test(text))).toEqual([]);
});
