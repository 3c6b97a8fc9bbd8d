import { registrationAt } from '../../guard/source/scan.js';
import { SourceFile } from '../../guard/source/source-file.js';
import type { CallSite } from '../../scope/call-sites.js';
import { peek } from '../../scope/kinds.js';

interface EvaluatedModules {
  getModuleById(id: string): { readonly meta?: { readonly code?: string } } | undefined;
}

/** A module as it runs. */
interface Script {
  readonly name: string;
  readonly file: SourceFile | undefined;
  /** The length of what Vitest puts before its code. */
  readonly lead: number;
}

let last: Script | undefined;

/**
 * The call at `site`, as Vite transformed it. Vitest gives no access to a test's function, and mapping each call back to
 * the source takes longer than a small test.
 */
export function transformedCallAt(site: CallSite | undefined): string | undefined {
  const name = site?.getFileName();
  if (!site || !name) return undefined;
  if (last?.name !== name) last = scriptOf(site, name);
  const range = last.file && registrationAt(last.file, site.getPosition() - last.lead);
  return range && last.file?.textOf(range);
}

function scriptOf(site: CallSite, name: string): Script {
  const modules = peek(peek(globalThis, '__vitest_worker__'), 'evaluatedModules') as EvaluatedModules | undefined;
  const code = modules?.getModuleById(name)?.meta?.code;
  const [line, column] = [site.getLineNumber(), site.getColumnNumber()];
  // The columns of the first line may or may not count that lead.
  if (code === undefined || !line || !column || line === 1) return { name, file: undefined, lead: 0 };
  const file = new SourceFile(name, code);
  return { name, file, lead: site.getPosition() - file.offsetOf({ line, column }) };
}

export function forgetTransformedCode(): void {
  last = undefined;
}
