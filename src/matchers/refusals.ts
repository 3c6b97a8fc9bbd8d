import { Array, Object, TypeError, WeakSet } from '../platform/builtins.js';
import { badArgument, threadSingleton } from '../platform/index.js';

const wrongKinds = threadSingleton('wrong-kinds', () => new WeakSet<object>());

/** The error for a value that a matcher cannot judge. A mere mismatch would let `not` pass without checking. */
export function wrongKind(matcherName: string, kind: string, actual: unknown, advice?: string): Error {
  const error = badArgument(`The value for ${matcherName}`, kind, actual, TypeError, advice);
  wrongKinds.add(error);
  return error;
}

export function isWrongKind(error: unknown): boolean {
  return wrongKinds.has(error as object);
}

const words = threadSingleton('matcher-words', () => new WeakSet<object>());

/** Records the functions that make matchers, and those among their properties. */
export function recordWords(...functions: object[]): void {
  for (const word of functions.flatMap((each) => [each, ...(Object.values(each) as unknown[])])) {
    if (typeof word === 'function') words.add(word);
  }
}

/** Refuses an expected value that was left out, or that is half a matcher, as in `contain(be.above)`. */
export function checkExpected(matcherName: string, values: readonly unknown[], least = 1, most = least): void {
  if (values.length < least || values.length > most) {
    const amount = `${most > least ? 'at least ' : ''}${least === 1 ? 'one value' : 'two values'}`;
    const advice = most > least && Array.isArray(values[0]) ? 'Spread an array: put `...` before it.' : '';
    throw badArgument(`The arguments of ${matcherName}`, amount, values, TypeError, advice);
  }
  const unfinished = values.find((value) => typeof value === 'function' && words.has(value));
  if (unfinished) throw badArgument('expected', 'a value or a finished matcher', unfinished, TypeError, 'Call it.');
}
