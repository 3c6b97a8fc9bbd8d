import { registrationAt } from '../guard/source/scan.js';
import { sourceFile } from '../guard/source/source-file.js';
import type { CallSite } from '../runtime/call-sites.js';
import { locate } from '../runtime/source-maps.js';

/**
 * Whether the test registered at `site` has a bare `assert(value)`. The guard cannot count that one if the file took
 * `node:assert` before the guard was installed, as it may with no setup line.
 */
export function mayAssertUnseen(site: CallSite | undefined): boolean {
  const location = site && locate(site);
  const file = location && sourceFile(location.file);
  const range = file && registrationAt(file, file.offsetOf(location));
  return range !== undefined && /(?<![.\w$])assert\(/.test(file?.textOf(range) ?? '');
}
