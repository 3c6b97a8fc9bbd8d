import { brief, refusePromise } from '../equality/expected.js';
import { Object, TypeError } from '../platform/builtins.js';
import { badArgument, checkFunction, INSPECT, isThenable, peek } from '../platform/index.js';
import { both, either, type Judgement } from './judgement.js';
import { isWrongKind } from './refusals.js';

/** What a matcher found. A message that is a function or a getter is built only if it is shown. */
export interface MatchResult {
  readonly matches: boolean;
  /** What is so when the value does not match: "4 was not odd". */
  readonly failureMessage: string | (() => string);
  /** What is so when it does, which is shown under `not`: "3 was odd". */
  readonly negatedFailureMessage: string | (() => string);
}

/** A check of a `T`, for `should` and `must`. One for a wider type serves a narrower type too. */
export interface Matcher<in T> {
  /** Matches what both match. Both always run. */
  and<U>(other: Matcher<U>): Matcher<T & U>;
  /** Matches what either matches. Both always run. */
  or<U>(other: Matcher<U>): Matcher<T & U>;
  /** Matches a value if this matcher matches what `transform` makes of it. */
  compose<U>(transform: (value: U) => T): Matcher<U>;
  /** What this matcher finds for `actual`, to build another matcher on. It asserts nothing. */
  readonly match: (actual: T) => Readonly<{ matches: boolean; failureMessage: string; negatedFailureMessage: string }>;
  /** Lets the matcher stand in for a value inside Vitest's and Jest's `expect`. */
  asymmetricMatch(actual: unknown): boolean;
}

export type Judge = (actual: unknown) => Judgement;

/** Registered, so that a matcher from the ESM build works in the CommonJS one. */
const JUDGE = Symbol.for('whenready.judge');
const DESCRIBE = Symbol('describe');

class MatcherValue implements Matcher<unknown> {
  declare readonly [JUDGE]: Judge;
  declare readonly [DESCRIBE]: () => string;

  constructor(describe: () => string, judge: Judge) {
    // Not #private, since a runner may clone the expected value, matchers and all, to draw a diff.
    Object.defineProperties(this, { [JUDGE]: { value: judge }, [DESCRIBE]: { value: describe } });
  }

  and(other: Matcher<never>): Matcher<unknown> {
    const judgeOther = judgeOf('other', other);
    return extend(this, 'and', other, (actual) => both(this[JUDGE](actual), judgeOther(actual)));
  }

  or(other: Matcher<never>): Matcher<unknown> {
    const judgeOther = judgeOf('other', other);
    return extend(this, 'or', other, (actual) => either(this[JUDGE](actual), judgeOther(actual)));
  }

  compose<U>(transform: (value: U) => unknown): Matcher<U> {
    checkFunction('transform', transform);
    return extend(this, 'compose', transform, (actual) => {
      refusePromise('actual', actual);
      return this[JUDGE](transform(actual as U));
    });
  }

  get match(): Matcher<unknown>['match'] {
    return (actual) => {
      const { matches, failure, negated } = this[JUDGE](actual);
      return {
        matches,
        get failureMessage() {
          return failure();
        },
        get negatedFailureMessage() {
          return negated();
        },
      };
    };
  }

  /** A search through mixed values meets some of another kind, which are simply not the one sought. */
  asymmetricMatch(actual: unknown): boolean {
    try {
      return this[JUDGE](actual).matches;
    } catch (error) {
      if (isWrongKind(error)) return false;
      throw error;
    }
  }

  // The rest is how Jest, Vitest and Node print a matcher.
  get $$typeof(): symbol {
    // eslint-disable-next-line no-restricted-syntax -- This is the name of a protocol that several runners share.
    return Symbol.for('jest.asymmetricMatcher');
  }

  toAsymmetricMatcher(): string {
    return this[DESCRIBE]();
  }

  get [Symbol.toStringTag](): string {
    return this[DESCRIBE]();
  }

  toString(): string {
    return this[DESCRIBE]();
  }

  [INSPECT](): string {
    return this[DESCRIBE]();
  }
}

function extend(base: MatcherValue, method: string, argument: unknown, judge: Judge): Matcher<unknown> {
  return new MatcherValue(() => `${base[DESCRIBE]()}.${method}(${brief(argument)})`, judge);
}

export function isMatcher(value: unknown): value is Matcher<unknown> {
  return typeof peek(value, JUDGE) === 'function';
}

/** The judge of the argument called `name`, which has to be a finished matcher. */
export function judgeOf(name: string, value: unknown): Judge {
  if (isMatcher(value)) return peek(value, JUDGE) as Judge;
  const advice =
    typeof value === 'function'
      ? 'Finish it, as in equal(3) or be.above(0), or make a function of your own into one with matcher().'
      : 'To compare with a value, write equal(value).';
  throw badArgument(name, 'a matcher', value, TypeError, advice);
}

/** A matcher that prints as `name(args)`, and is shown whatever it is given, a promise too. */
export function defineRaw(name: string, args: readonly unknown[] | undefined, judge: Judge): Matcher<unknown> {
  return new MatcherValue(() => (args ? `${name}(${args.slice(0, 10).map(brief).join(', ')})` : name), judge);
}

/** A matcher of values, which refuses a promise. */
export function define(name: string, args: readonly unknown[] | undefined, judge: Judge): Matcher<unknown> {
  return defineRaw(name, args, (actual) => {
    refusePromise('actual', actual);
    return judge(actual);
  });
}

/**
 * Makes a matcher from a function.
 *
 * @example
 * const odd = matcher((n: number) => ({
 *   matches: n % 2 !== 0,
 *   failureMessage: `${n} was even`,
 *   negatedFailureMessage: `${n} was odd`,
 * }));
 * should(3, be(odd));
 */
export function matcher<T>(match: (actual: T) => MatchResult): Matcher<T> {
  checkFunction('match', match);
  return define('matcher', [match], (actual) => {
    const result = match(actual as T);
    checkResult(result);
    const text = (message: string | (() => string)): string => (typeof message === 'function' ? message() : message);
    return {
      matches: result.matches,
      failure: () => text(result.failureMessage),
      negated: () => text(result.negatedFailureMessage),
    };
  });
}

function checkResult(result: MatchResult): void {
  // The messages are not read, since they may be getters.
  if (typeof peek(result, 'matches') === 'boolean' && 'failureMessage' in result && 'negatedFailureMessage' in result)
    return;
  const expected = '{ matches: boolean, failureMessage, negatedFailureMessage }';
  const advice = isThenable(result) ? 'A matcher cannot be async: await the value, and then match it.' : '';
  throw badArgument("A matcher's result", expected, result, TypeError, advice);
}

/**
 * Matches what `matcher` does not. A value that `matcher` refuses, such as a promise, is still refused.
 *
 * @example
 * should(retries, not(equal(0)));
 */
export function not<T>(matcher: Matcher<T>): Matcher<T> {
  const judge = judgeOf('matcher', matcher);
  return defineRaw('not', [matcher], (actual) => {
    const { matches, failure, negated } = judge(actual);
    return { matches: !matches, failure: negated, negated: failure };
  });
}
