import { Script } from '../../node/builtins.js';
import { detach, liveSitesBelow } from '../../node/index.js';
import { captureStackTrace, Reflect } from '../../platform/builtins.js';
import { type Callable, locate, peek } from '../../platform/index.js';
import { callAround } from '../source/nodes.js';
import { parsedAt } from '../source/place.js';

const STAND_IN = 'ok(...args)';

/**
 * Calls a failing `assert.ok` from a script that claims the position of the caller of `above`. Node words the message by
 * quoting its caller's source, and would otherwise quote ours.
 */
export function callAsUser(ok: Callable, args: unknown[], above: Callable): unknown {
  const [site] = liveSitesBelow(above, 1).map(detach);
  const { script: filename = '', line = 1, column = 1 } = site ?? {};
  const source = `(ok, args) =>\n${' '.repeat(column - 1)}${STAND_IN}`;
  const call = new Script(source, { filename, lineOffset: line - 2 }).runInThisContext() as typeof Reflect.apply;
  try {
    return Reflect.apply(call, undefined, [ok, args]);
  } catch (error) {
    if (error === args[1] || peek(error, 'code') !== 'ERR_ASSERTION') throw error;
    const failure = error as Error;
    // Newer versions of Node take the quote from the script rather than from the file.
    if (failure.message.includes(STAND_IN)) {
      const place = parsedAt(site && locate(site));
      const call = place && callAround(place.node);
      const quote = call && place?.syntax.file.textOf(call);
      failure.message = failure.message.replace(STAND_IN, () => quote ?? 'assert.ok(…)');
    }
    // Node has the code in the stack's first line by putting it in the name for a moment.
    const { name } = failure;
    failure.name = `${name} [ERR_ASSERTION]`;
    captureStackTrace(failure, above);
    void failure.stack;
    failure.name = name;
    throw failure;
  }
}
