import type { CallSite } from '../../runtime/call-sites.js';
import { locate } from '../../runtime/source-maps.js';
import { glanceAtAssertions, registrationAt } from './scan.js';
import { contains, type Range, type SourceFile, sourceFile } from './source-file.js';

/** Where a test is written. */
export interface Whereabouts {
  readonly file: SourceFile;
  /** Of the call that registers it. */
  readonly offset: number;
  readonly range: Range | undefined;
}

/**
 * Finds a test from the calls that registered it, innermost first. A wrapper or a custom interface only passes the body
 * on, so the test is at the first call that holds assertions.
 */
export function whereaboutsOf(sites: readonly CallSite[]): Whereabouts | undefined {
  const calls = sites.flatMap((site) => callAtSite(site) ?? []);
  if (calls.length < 2) return calls[0];
  // A call that has an earlier one inside it is a suite's.
  const candidates = calls.filter(
    ({ file, range }, index) =>
      range && !calls.slice(0, index).some((inner) => inner.file === file && contains(range, inner.offset)),
  );
  const withBody = candidates.filter(hasInlineFunction);
  return (
    withBody.find(({ file, range }) => range && glanceAtAssertions(file, range)?.length !== 0) ??
    withBody[0] ??
    calls[0]
  );
}

function callAtSite(site: CallSite): Whereabouts | undefined {
  const location = locate(site);
  const file = location && sourceFile(location.file);
  if (!file) return undefined;
  const offset = file.offsetOf(location);
  return { file, offset, range: registrationAt(file, offset) };
}

/** Whether a function is written inside the call. When in doubt, it says yes. */
export function hasInlineFunction({ file, range }: Whereabouts): boolean {
  return !range || /=>|\bfunction\b/.test(file.textOf(range));
}
