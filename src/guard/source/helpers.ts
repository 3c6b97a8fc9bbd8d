// The functions of the user's test code that a test calls, in its own file or in one that it imports by a relative path.
import { dirname, join } from '../../node/builtins.js';
import { shortPath } from '../../platform/index.js';
import { runners } from '../../runners/list.js';
import { type CallNode, namesAlong, type Node, stringOf } from './nodes.js';
import { sourceFile, type SourceFile } from './source-file.js';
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

function importedHelper(call: CallNode, user: Syntax): TestSource | undefined {
  const [name = '', ...members] = namesAlong(call.callee);
  const source = user.bindings.importOf(name, call);
  const syntax = source && helperFile(user, source.module);
  if (!syntax) return undefined;
  const exported = [...source.members, ...members].join('.');
  // A named export is nearly always a declaration of that name.
  const { bindings, program } = syntax;
  const helper = bindings.functionOf(exportedValue(syntax, exported)) ?? bindings.functionNamed(exported, program);
  return helper && new TestSource(syntax, call, helper);
}

/** The package behind the variable `name`, if a helper's file only passes that on, as in `export { expect }`. */
export function packageBehind(name: string, node: Node, user: Syntax): string | undefined {
  const source = user.bindings.importOf(name, node);
  const syntax = source && helperFile(user, source.module);
  if (!syntax) return undefined;
  const [exported = ''] = source.members;
  const moduleOf = (value: Node | undefined): string | undefined =>
    value && (stringOf(value) ?? syntax.bindings.importIn(value)?.module);
  const value = exportedValue(syntax, exported);
  return value
    ? moduleOf(value)
    : (syntax.bindings.importOf(exported, syntax.program)?.module ?? moduleOf(exportedValue(syntax, '')));
}

function helperFile({ file }: Syntax, module: string): Syntax | undefined {
  const path = join(dirname(file.path), module);
  // TypeScript imports a file by the name that it has once it is compiled.
  const paths = [...ENDINGS.map((ending) => path + ending), path.replace(/js(x?)$/, 'ts$1')];
  const found = module.startsWith('.') ? paths.map(sourceFile).find(Boolean) : undefined;
  return found && mayAssert(found) ? syntaxOf(found) : undefined;
}

function mayAssert({ path, text }: SourceFile): boolean {
  if (isTestCode(path)) return /expect|assert|should|chai/.test(text);
  const modules = ['chai', 'should', 'sinon', ...runners.flatMap(({ assertionModules = [] }) => assertionModules)];
  return new RegExp(`['"](?:${modules.join('|')})['"]`).test(text);
}

/** What a file exports as `name`, which is empty for the default. For a re-export, that is the string after `from`. */
function exportedValue({ program }: Syntax, name: string): Node | undefined {
  return (program as { body: Node[] }).body.map((statement) => exportedBy(statement, name)).findLast(Boolean);
}

function exportedBy(statement: Node, name: string): Node | undefined {
  if (statement.type === 'ExportDefaultDeclaration') return name === '' ? statement.declaration : undefined;
  if (statement.type === 'ExportNamedDeclaration') {
    const specifier = statement.specifiers.find(({ exported }) => namesAlong(exported).join() === name);
    return specifier && (statement.source ?? specifier.local);
  }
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
