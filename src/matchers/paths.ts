import { accessSync, constants } from 'node:fs';
import { peek } from '../runtime/index.js';
import { define, type Matcher } from './matcher.js';
import { wrongKind } from './refusals.js';
import { verdict } from './verdict.js';

/** A path, or a `file:` URL. */
export type Path = string | { readonly href: string; readonly protocol: string };

const PATH = 'a path or a file: URL';

function isPath(value: unknown): value is Path {
  return typeof value === 'string' || peek(value, 'protocol') === 'file:';
}

function permits(path: Path, mode: number): boolean {
  try {
    accessSync(typeof path === 'string' ? path : new URL(path.href), mode);
    return true;
  } catch (error) {
    if (/^E(?:NOENT|NOTDIR|ACCES|PERM|ROFS|LOOP|TXTBSY)$/.test(String(peek(error, 'code')))) return false;
    throw error;
  }
}

/**
 * Matches a path at which there is a file or a folder.
 *
 * @example
 * should('dist/index.js', exist);
 */
export const exist: Matcher<Path> = define('exist', undefined, (actual) => {
  // Elsewhere `exist` means "is not null", and an ordinary string would pass for a path that is not there.
  if (!isPath(actual)) throw wrongKind('exist', PATH, actual, 'For any other value, use be.defined.');
  return verdict(permits(actual, constants.F_OK), actual, ['did not exist', 'existed'], () => '');
});

/** Makes `be.readable` and `be.writable`. */
export function accessible(word: 'readable' | 'writable'): Matcher<unknown> {
  return define(`be.${word}`, undefined, (actual) => {
    const mode = word === 'readable' ? constants.R_OK : constants.W_OK;
    const answer = isPath(actual) ? permits(actual, mode) : peek(actual, word);
    if (typeof answer !== 'boolean') throw wrongKind(`be.${word}`, `${PATH}, or a stream`, actual);
    return verdict(answer, actual, ['was not', 'was'], () => word);
  });
}
