import { Error } from '../platform/builtins.js';
import { join, mkdtempSync, process, resolve, tmpdir } from './builtins.js';

/** Makes a folder in `parent` or, failing that, among the project's packages. Its path is absolute. */
export function makeTemporaryFolder(parent: string = tmpdir()): string {
  const makeIn = (folder: string): string => mkdtempSync(join(resolve(folder), 'whenready-'));
  try {
    return makeIn(parent);
  } catch (error) {
    try {
      return makeIn('node_modules');
    } catch {
      throw new Error(
        `No temporary folder could be made in ${parent} (${(error as NodeJS.ErrnoException).code}).\n` +
          `Fix: set ${process.platform === 'win32' ? 'TEMP' : 'TMPDIR'} to a folder that exists and can be written to.`,
        { cause: error },
      );
    }
  }
}
