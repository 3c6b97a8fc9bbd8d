import { registrationAt } from '../../guard/source/scan.js';
import { SourceFile } from '../../guard/source/source-file.js';
import type { CallSite } from '../../scope/call-sites.js';
import { peek } from '../../scope/kinds.js';

interface EvaluatedModules {
  getModuleById(id: string): { readonly meta?: { readonly code?: string } } | undefined;
}

let last: { readonly script: string; readonly file: SourceFile | undefined } | undefined;

/**
 * The call at `site`, as Vite transformed it. Vitest gives no access to a test's function, and mapping each call back to
 * the source takes longer than a small test.
 */
export function transformedCallAt(site: CallSite | undefined): string | undefined {
  const [script, line, column] = [site?.getFileName(), site?.getLineNumber(), site?.getColumnNumber()];
  // The first line is shifted by the function that Vitest wraps a module in.
  if (!script || !line || !column || line === 1) return undefined;
  if (last?.script !== script) {
    const modules = peek(peek(globalThis, '__vitest_worker__'), 'evaluatedModules') as EvaluatedModules | undefined;
    const code = modules?.getModuleById(script)?.meta?.code;
    last = { script, file: code === undefined ? undefined : new SourceFile(script, code) };
  }
  const range = last.file && registrationAt(last.file, last.file.offsetOf({ line, column }));
  return range && last.file?.textOf(range);
}

export function forgetTransformedCode(): void {
  last = undefined;
}
