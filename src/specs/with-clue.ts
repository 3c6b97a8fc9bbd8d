import { Promise, Reflect } from '../platform/builtins.js';
import { checkFunction, isError, isThenable, peek, show } from '../platform/index.js';

/** The errors that are a test's own. Any other belongs to the code under test, which may be about to check it. */
const FAILURE = /^(?:\w*AssertionError|TestFailedError|TimeoutError|TestCanceledError)$/;

/** Runs `block`, and puts `clue` before the message of an assertion that fails in it, even after an await. */
export function withClue<T>(clue: unknown, block: () => PromiseLike<T>): Promise<T>;
/**
 * Runs `block`, and puts `clue` before the message of an assertion that fails in it.
 *
 * @example
 * for (const user of users) withClue(`user ${user.id}:`, () => should(user.age, be.above(17)));
 */
export function withClue<T>(clue: unknown, block: () => T): T;
export function withClue(clue: unknown, block: () => unknown): unknown {
  checkFunction('block', block);
  const rethrow = (thrown: unknown): never => {
    if (isFailure(thrown)) prefix(thrown, typeof clue === 'string' ? clue.trimEnd() : show(clue));
    throw thrown;
  };
  try {
    const result = block();
    // A promise's own `then`, so that the guard can still tell when one of ours is dropped.
    if (isThenable(result)) return ('catch' in result ? result : Promise.resolve(result)).then(undefined, rethrow);
    return result;
  } catch (thrown) {
    return rethrow(thrown);
  }
}

function isFailure(thrown: unknown): thrown is Error {
  return isError(thrown) && (FAILURE.test(String(peek(thrown, 'name'))) || peek(thrown, 'matcherResult') !== undefined);
}

/** Changes the error itself, so that it keeps its class and its diff, and the guard still knows it. */
function prefix(error: Error, clue: string): void {
  const { message, stack } = error;
  const clued = `${clue} ${message}`;
  if (clue === '' || !Reflect.set(error, 'message', clued)) return;
  Reflect.set(
    error,
    'stack',
    stack?.replace(`: ${message}`, () => `: ${clued}`),
  );
  // Jest writes its own text in place of a message that node:assert has generated.
  if ('generatedMessage' in error) error.generatedMessage = false;
}
