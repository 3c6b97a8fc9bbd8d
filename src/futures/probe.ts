import { Comparison } from '../equality/comparison.js';
import { diffAround, locateDifference } from '../equality/diff.js';
import { brief, type Expected, isStandIn, refusePromise, type StandIn } from '../equality/expected.js';
import { TypeError } from '../platform/builtins.js';
import { badArgument, checkCount, count, isThenable } from '../platform/index.js';
import type { Assertion } from '../scope/assertion.js';
import { openScope, succeed, timeScale } from '../scope/index.js';
import type { Patience } from '../scope/settings.js';
import { type Duration, formatDuration, toMilliseconds } from '../time/duration.js';
import { type CallPatience, resolvePatience } from '../time/patience.js';
import { outOfPatience } from './deadline.js';
import { Inbox, type Reader } from './inbox.js';
import { mismatch } from './mismatch.js';
import { type Call, mustBeAwaited } from './must-be-awaited.js';
import { drain, listen } from './probe-sources.js';

/** An inbox that a test reads in order. Its functions need no `this`, so `send` serves as a callback. */
export interface Probe<T> {
  /** Puts a message in the inbox. */
  readonly send: (message: T) => void;
  /** Takes the next message, which has to equal or match `expected` if that is given, and gives it. */
  readonly expectMsg: (expected?: Expected<T>, patience?: CallPatience) => Promise<T>;
  /** Fails if a message is waiting, or comes within `duration`. The default is 100 ms, times the time scale. */
  readonly expectNoMessage: (duration?: Duration) => Promise<Assertion>;
  /** Takes the next `amount` messages, under one timeout. */
  readonly receiveN: (amount: number, patience?: CallPatience) => Promise<T[]>;
  /** Discards messages until one satisfies the predicate or the matcher, under one timeout, and gives that one. */
  readonly fishForMessage: {
    <Wanted extends T>(isWanted: (message: T) => message is Wanted, patience?: CallPatience): Promise<Wanted>;
    (isWanted: ((message: T) => boolean) | StandIn<T>, patience?: CallPatience): Promise<T>;
  };
  /** Stops listening to the source. The end of a guarded test does so too. */
  readonly stop: () => void;
}

type Listening<Name extends string> = { [Key in Name]: (event: never, listener: never) => unknown };

type EventSource =
  | Listening<'on' | 'off'>
  | Listening<'addListener' | 'removeListener'>
  | Listening<'addEventListener' | 'removeEventListener'>;

const QUIET_TIME = 100;
const DISCARDS_SHOWN = 5;

/**
 * An inbox for the messages that the code under test sends.
 *
 * @example
 * const replies = probe<string>();
 * greeter.greet('Ada', replies.send);
 * await replies.expectMsg('Hello, Ada');
 */
export function probe<T = unknown>(): Probe<T>;
/** An inbox for the values of an async iterable. */
export function probe<T>(source: AsyncIterable<T>): Probe<T>;
/** An inbox for an event of an emitter or an `EventTarget`. The message is the listener's first argument. */
export function probe<T = unknown>(source: EventSource, event: string | symbol): Probe<T>;
export function probe(...args: unknown[]): Probe<unknown> {
  const inbox = new Inbox<unknown>();
  const scope = openScope();
  const [source, event] = args;
  const stop =
    args.length > 1 ? listen(inbox, source, event) : args.length > 0 ? drain(inbox, source, scope) : noSource;
  if (stop !== noSource) scope?.cleanUps.push(stop);

  /** Reads until `read` is satisfied. `progress` says how far it got otherwise. */
  async function receive(call: Call, patience: Patience, read: Reader<unknown>, progress: () => string): Promise<void> {
    const result = await inbox.wait(patience.timeout, read);
    if (result.state === 'rejected') throw result.reason;
    if (result.state === 'expired') throw outOfPatience(call, patience, progress());
    if (result.value === 'ended')
      throw mismatch(call.trace, `${call.subject} met the end of its source: ${progress()}`);
  }

  async function take(call: Call, patience: Patience, amount: number, progress?: () => string): Promise<unknown[]> {
    const messages: unknown[] = [];
    const progressText = (): string =>
      `${messages.length} of ${count(amount, 'message')} came${messages.length > 0 ? `: ${brief(messages)}` : '.'}`;
    if (amount > 0)
      await receive(call, patience, (message) => messages.push(message) === amount, progress ?? progressText);
    return messages;
  }

  function expectMsg(...given: [unknown?, CallPatience?]): Promise<unknown> {
    const [expected, patience] = given;
    refusePromise('expected', expected);
    const resolved = resolvePatience(patience);
    return mustBeAwaited('expectMsg()', expectMsg, async (call) => {
      const progress = (): string => `no message came.${given.length > 0 ? ` Expected ${brief(expected)}.` : ''}`;
      const [message] = await take(call, resolved, 1, progress);
      const difference = given.length > 0 && new Comparison().firstDifference(message, expected);
      if (!difference) return message;
      const problem = `Expected the message ${brief(expected)}, but got ${brief(message)}${locateDifference(difference)}.`;
      throw mismatch(call.trace, problem, isStandIn(expected) ? undefined : diffAround(difference));
    });
  }

  function expectNoMessage(duration?: Duration): Promise<Assertion> {
    const limit = duration === undefined ? QUIET_TIME * timeScale() : toMilliseconds('duration', duration);
    return mustBeAwaited('expectNoMessage()', expectNoMessage, async ({ trace }) => {
      const messages: unknown[] = [];
      const result = await inbox.wait(limit, (message) => messages.push(message) > 0);
      if (result.state === 'rejected') throw result.reason;
      if (messages.length === 0) return succeed;
      throw mismatch(trace, `Expected no message for ${formatDuration(limit)}, but got ${brief(messages[0])}.`);
    });
  }

  function receiveN(amount: number, patience?: CallPatience): Promise<unknown[]> {
    checkCount('amount', amount);
    const resolved = resolvePatience(patience);
    return mustBeAwaited('receiveN()', receiveN, (call) => take(call, resolved, amount));
  }

  function fishForMessage(isWanted: unknown, patience?: CallPatience): Promise<unknown> {
    const accepts = toPredicate(isWanted);
    const resolved = resolvePatience(patience);
    return mustBeAwaited('fishForMessage()', fishForMessage, async (call) => {
      const latest: unknown[] = [];
      let seen = 0;
      const read = (message: unknown): boolean => {
        seen++;
        if (latest.push(message) > DISCARDS_SHOWN) latest.shift();
        return accepts(message);
      };
      await receive(call, resolved, read, () => {
        if (seen === 0) return 'no message came.';
        return `it discarded ${count(seen, 'message')}${seen > latest.length ? ', lastly' : ':'} ${brief(latest)}`;
      });
      return latest.at(-1);
    });
  }

  return { send: (message) => inbox.put(message), expectMsg, expectNoMessage, receiveN, fishForMessage, stop };
}

function noSource(): void {}

function toPredicate(isWanted: unknown): (message: unknown) => boolean {
  if (isStandIn(isWanted)) return (message) => isWanted.asymmetricMatch(message);
  if (typeof isWanted !== 'function') throw badArgument('isWanted', 'a function or a matcher', isWanted);
  return (message) => {
    const answer = (isWanted as (message: unknown) => unknown)(message);
    if (!isThenable(answer) && !isStandIn(answer)) return Boolean(answer);
    // Either would pass for a yes.
    const advice = isThenable(answer) ? 'The predicate cannot be async.' : 'Pass the matcher itself.';
    throw badArgument('The result of isWanted', 'a boolean', answer, TypeError, advice);
  };
}
