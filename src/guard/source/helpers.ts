// The functions of the user's test code that a test calls, in its own file or in one that it imports by a relative path.
import { dirname, join } from '../../runtime/builtins.js';
import { shortPath } from '../../runtime/index.js';
import { type CallNode, type FunctionNode, namesAlong, type Node } from './nodes.js';
import { sourceFile } from './source-file.js';
import { type Syntax, syntaxOf } from './syntax.js';
import { TestSource } from './test-source.js';

const ENDINGS = ['', '.js', '.ts', '.cjs', '.mjs', '.jsx', '.tsx', '/index.js', '/index.ts'];

/** Whether a file is there for the tests, going by its path. The code under test may assert too, for its own reasons. */
export function isTestCode(path: string): boolean {
  return /(?:^|[^a-z])(?:test|spec|helper|support|fixture)(?:s|ing)?(?![a-z])/i.test(
    shortPath(path).replace(/([a-z])([A-Z])/g, '$1-$2'),
  );
}

/** Each is read like a test, whose `registration` is the test's call of it. */
export function helpersOf({ syntax, calls }: TestSource): TestSource[] {
  return calls.flatMap((call) => {
    const own = syntax.bindings.functionOf(call.callee);
    return own ? new TestSource(syntax, call, own) : (importedHelper(call, syntax) ?? []);
  });
}

function importedHelper(call: CallNode, { bindings, file }: Syntax): TestSource | undefined {
  const [name = '', ...members] = namesAlong(call.callee);
  const source = bindings.importOf(name, call);
  if (!source?.module.startsWith('.')) return undefined;
  const path = join(dirname(file.path), source.module);
  // TypeScript imports a file by the name that it has once it is compiled.
  const paths = [...ENDINGS.map((ending) => path + ending), path.replace(/js(x?)$/, 'ts$1')];
  const found = isTestCode(path) ? paths.map(sourceFile).find(Boolean) : undefined;
  const syntax = found && /expect|assert|should/.test(found.text) ? syntaxOf(found) : undefined;
  const helper = syntax && exportedFunction(syntax, [...source.members, ...members].join('.'));
  return helper && new TestSource(syntax, call, helper);
}

/** The function that a file exports as `name`, which is empty for the default. */
function exportedFunction({ program, bindings }: Syntax, name: string): FunctionNode | undefined {
  const statements = (program as { body: Node[] }).body;
  const value = statements.map((statement) => exportedBy(statement, name)).findLast(Boolean);
  // A named export is nearly always a declaration of that name.
  return bindings.functionOf(value) ?? bindings.functionNamed(name, program);
}

function exportedBy(statement: Node, name: string): Node | undefined {
  if (statement.type === 'ExportDefaultDeclaration') return name === '' ? statement.declaration : undefined;
  if (statement.type !== 'ExpressionStatement' || statement.expression.type !== 'AssignmentExpression')
    return undefined;
  const { left, right } = statement.expression;
  const target = /^(?:module\.)?exports(?:\.(.*))?$/.exec(namesAlong(left).join('.'));
  if (!target || (target[1] ?? '') === name) return target ? right : undefined;
  const members = !target[1] && right.type === 'ObjectExpression' ? right.properties : [];
  return members
    .flatMap((each) => (each.type === 'Property' && namesAlong(each.key).join() === name ? each.value : []))
    .at(0);
}
