import type * as babel from '@babel/parser';
import { compileFunction, readFileSync } from '../../runtime/builtins.js';
import { nativeRequire, pristine, shared } from '../../runtime/shared.js';
import type { Node } from './nodes.js';
import type { SourceFile } from './source-file.js';

/**
 * Babel's parser is one file with no imports. Most tests never need it, so it is run only on first use. By then a test
 * may have stubbed the file system or a global, so its text is read now, and it runs in the pristine realm.
 */
const loader = shared('parser', () => {
  const filename = nativeRequire.resolve('@babel/parser');
  const text = readFileSync(filename, 'utf8');
  let exports: typeof babel | undefined;
  return (): typeof babel => {
    if (exports) return exports;
    const loaded = {} as typeof babel;
    compileFunction(text, ['exports'], { filename, parsingContext: pristine.context }).call(undefined, loaded);
    return (exports = loaded);
  };
});

/** The tree of a file, or `undefined` if it is in no syntax that we know. */
export function parseProgram({ path, text }: SourceFile): Node | undefined {
  const dialects: babel.ParserPlugin[][] = /\.[cm]?ts$/.test(path)
    ? [['typescript']]
    : path.endsWith('.tsx')
      ? [['typescript', 'jsx']]
      : [['jsx'], ['jsx', 'flow'], ['jsx', 'typescript']];
  for (const dialect of dialects) {
    // The runner has already accepted the file, so nothing is gained by being strict.
    const options: babel.ParserOptions = {
      sourceType: 'unambiguous',
      errorRecovery: true,
      attachComment: false,
      allowAwaitOutsideFunction: true,
      allowReturnOutsideFunction: true,
      plugins: [...dialect, 'decorators-legacy', 'decoratorAutoAccessors', 'deprecatedImportAssert'],
    };
    try {
      return loader().parse(text, options).program as Node;
    } catch (error) {
      if ((error as Error).name !== 'SyntaxError') throw error;
    }
  }
  return undefined;
}
