// Text to an ESTree. oxc is about three times as fast as Babel, which reads what oxc cannot: Flow, or anything at all on
// a machine that has no binary of oxc.
import type * as babel from '@babel/parser';
import type * as oxc from 'oxc-parser';
import { nativeRequire, undetected } from '../../node/index.js';
import { JSON, Reflect } from '../../platform/builtins.js';
import { mainGlobal, threadSingleton } from '../../platform/index.js';
import type { Node } from './nodes.js';
import type { SourceFile } from './source-file.js';

/** The layer below oxc's main entry. That one would give the tree through the `JSON.parse` of the test. */
interface OxcBinding {
  parseSync(path: string, text: string, options: oxc.ParserOptions): { program: string; errors: unknown[] };
}

/** For a host to call before any test can have stubbed what Node's loader needs. */
export function loadParser(): OxcBinding | undefined {
  return threadSingleton('parser', () => {
    // Its loader keeps the error of each binary that it misses, and a stack would keep the first test file alive.
    const { stackTraceLimit } = mainGlobal.Error;
    Reflect.set(mainGlobal.Error, 'stackTraceLimit', 0);
    try {
      // The addon makes a handle that lasts as long as the thread.
      return undetected(() => nativeRequire('oxc-parser/src-js/bindings') as OxcBinding);
    } catch {
      return undefined;
    } finally {
      Reflect.set(mainGlobal.Error, 'stackTraceLimit', stackTraceLimit);
    }
  });
}

/** The tree of a file, or `undefined` if it is in no syntax that we know. */
export function parseProgram(file: SourceFile): Node | undefined {
  return parseWithOxc(file) ?? parseWithBabel(file);
}

function parseWithOxc({ path, text }: SourceFile): Node | undefined {
  const lang = /\.[cm]?ts$/.test(path) ? 'ts' : path.endsWith('.tsx') ? 'tsx' : 'jsx';
  // The 'js' tree leaves out the annotations of types, which only make it larger.
  const options = { lang, sourceType: 'unambiguous', astType: 'js', preserveParens: false } as const;
  const result = loadParser()?.parseSync(path, text, options);
  const program = result && (JSON.parse(result.program) as { node: oxc.Program }).node;
  // The runner has already accepted the file, so an error matters only if it has left no tree.
  return program && (program.body.length > 0 || result.errors.length === 0) ? program : undefined;
}

function parseWithBabel({ path, text }: SourceFile): Node | undefined {
  const dialects: babel.ParserPlugin[][] = /\.[cm]?ts$/.test(path)
    ? [['typescript']]
    : [
        ['jsx', 'typescript'],
        ['jsx', 'flow'],
      ];
  for (const dialect of dialects) {
    try {
      return (nativeRequire('@babel/parser') as typeof babel).parse(text, {
        sourceType: 'unambiguous',
        errorRecovery: true,
        attachComment: false,
        createImportExpressions: true,
        allowAwaitOutsideFunction: true,
        allowReturnOutsideFunction: true,
        plugins: ['estree', ...dialect, 'decorators-legacy', 'decoratorAutoAccessors', 'deprecatedImportAssert'],
      }).program as unknown as Node;
    } catch {
      // The next dialect may fit. If none does, the user is told that the file cannot be read.
    }
  }
  return undefined;
}
