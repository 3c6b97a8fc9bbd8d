import { canAccess, peek } from '../platform/index.js';
import { judgement } from './judgement.js';
import { define, type Matcher } from './matcher.js';
import { wrongKind } from './refusals.js';

/** A path, or a `file:` URL. */
export type Path = string | { readonly href: string; readonly protocol: string };

const PATH = 'a path or a file: URL';

function isPath(value: unknown): value is Path {
  return typeof value === 'string' || peek(value, 'protocol') === 'file:';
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
  return judgement(canAccess(actual, 'exist'), actual, ['did not exist', 'existed'], () => '');
});

/** Makes `be.readable` and `be.writable`. */
export function accessible(word: 'readable' | 'writable'): Matcher<unknown> {
  return define(`be.${word}`, undefined, (actual) => {
    const answer = isPath(actual) ? canAccess(actual, word) : peek(actual, word);
    if (typeof answer !== 'boolean') throw wrongKind(`be.${word}`, `${PATH}, or a stream`, actual);
    return judgement(answer, actual, ['was not', 'was'], () => word);
  });
}
