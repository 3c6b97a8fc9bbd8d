// Properties over fast-check's values. The engine runs the body for one value, as a small test of its
// own, so that a late failure shrinks like any other.
import {
  __version as fastCheckVersion,
  type Arbitrary,
  asyncProperty,
  check,
  defaultReportMessage,
  PreconditionFailure,
  type RunDetails,
  stringify,
} from 'fast-check';
import { type Call, mustBeAwaited } from '../futures/must-be-awaited.js';
import { Array, Object, RangeError, TypeError } from '../platform/builtins.js';
import {
  badArgument,
  checkCount,
  checkFunction,
  checkOneOf,
  checkOptions,
  combine,
  count,
  errorAt,
  framesOf,
  isError,
  peek,
  restate,
  show,
  tracedFrames,
  unsupported,
  userFramesOf,
} from '../platform/index.js';
import type { Assertion } from '../scope/assertion.js';
import { assertionFailed, clockOf, nextTurn, openScope, succeed } from '../scope/index.js';
import { failuresOf } from '../time/engine.js';
import { clockModes, type TestOptions } from '../time/test-options.js';

/** How `forAll` runs. All but `clock` are fast-check's, and default to what its `configureGlobal` has set. */
export interface ForAllOptions<Values extends unknown[] = unknown[]> {
  /** The kind of clock that each run gets afresh. The default is the kind that the test has. */
  readonly clock?: TestOptions['clock'];
  /** How many runs have to pass. The default is 100. */
  readonly numRuns?: number | undefined;
  /** Makes the same values come again. A failure tells its seed. */
  readonly seed?: number | undefined;
  /** With `seed`, goes straight to a counterexample. A failure tells its path. */
  readonly path?: string | undefined;
  /** Stops at the first failure, without shrinking it. */
  readonly endOnFailure?: boolean | undefined;
  /** Values to try before the generated ones. They count as runs. */
  readonly examples?: readonly Values[] | undefined;
  /** How many values `fc.pre` may turn down for each run. The default is 100. */
  readonly maxSkipsPerRun?: number | undefined;
}

type Arbitraries<Values extends unknown[]> = { [Index in keyof Values]: Arbitrary<Values[Index]> };

type Body = (...values: unknown[]) => unknown;

/**
 * Asserts that `body` neither throws, rejects nor returns `false` for any values of the arbitraries. Each run has a
 * scope and a clock of its own, so one that fails late shrinks like any other.
 *
 * @example
 * await forAll(fc.string(), fc.nat(), async (key, value) => {
 *   await cache.set(key, value);
 *   should(await cache.get(key), equal(value));
 * });
 */
export function forAll<Values extends [unknown, ...unknown[]]>(
  ...args: [...arbitraries: Arbitraries<Values>, body: NoInfer<(...values: Values) => unknown>]
): Promise<Assertion>;
/** `forAll`, with options. */
export function forAll<Values extends [unknown, ...unknown[]]>(
  ...args: [
    ...arbitraries: Arbitraries<Values>,
    body: NoInfer<(...values: Values) => unknown>,
    options: ForAllOptions<NoInfer<Values>>,
  ]
): Promise<Assertion>;
export function forAll(...args: unknown[]): Promise<Assertion> {
  if (parseInt(fastCheckVersion, 10) < 4)
    throw unsupported(`what it needs in fast-check ${fastCheckVersion}`, 'fast-check 4');
  const amount = args.findIndex((arg) => typeof peek(arg, 'generate') !== 'function');
  if (amount === 0 || args.length === 0) {
    const advice = typeof args[0] === 'function' ? 'Call it, as in fc.integer().' : '';
    throw badArgument('The first argument', 'an arbitrary', args[0], TypeError, advice);
  }
  const [body, options = {}] = (amount < 0 ? [] : args.slice(amount)) as [Body, ForAllOptions?];
  checkFunction('body', body);
  if (typeof options === 'function') {
    throw badArgument(`Argument ${amount + 1}`, 'an arbitrary', body, TypeError, 'Call it, as in fc.integer().');
  }
  checkForAllOptions(options, amount);
  const arbitraries = args.slice(0, amount) as [Arbitrary<unknown>];
  return mustBeAwaited('forAll()', forAll, (call) => checkProperty(call, arbitraries, body, options));
}

function checkForAllOptions(options: ForAllOptions, amount: number): void {
  checkOptions('options', options, ['clock', 'numRuns', 'seed', 'path', 'endOnFailure', 'examples', 'maxSkipsPerRun']);
  const { clock = 'real', numRuns = 1, maxSkipsPerRun = 0, examples = [] } = options;
  checkOneOf('options.clock', clock, clockModes);
  checkCount('options.numRuns', numRuns);
  if (numRuns === 0) throw badArgument('options.numRuns', 'at least 1', numRuns, RangeError);
  checkCount('options.maxSkipsPerRun', maxSkipsPerRun);
  for (const [key, type] of Object.entries({ seed: 'number', path: 'string', endOnFailure: 'boolean' })) {
    const value = peek(options, key);
    if (value !== undefined && typeof value !== type) throw badArgument(`options.${key}`, `a ${type}`, value);
  }
  if (!Array.isArray(examples) || examples.some((each) => !Array.isArray(each) || each.length !== amount)) {
    throw badArgument('options.examples', `an array of arrays of ${count(amount, 'value')}`, examples);
  }
}

async function checkProperty(
  { trace }: Call,
  arbitraries: [Arbitrary<unknown>],
  body: Body,
  { clock: chosen, ...parameters }: ForAllOptions,
): Promise<Assertion> {
  const outer = openScope();
  const testClock = clockOf(outer);
  const testsKind = testClock ? (testClock.isManual ? 'manual' : 'virtual') : 'real';
  const clock = chosen ?? (testClock?.shared ? undefined : testsKind);
  // One date for all runs, so that a smaller value is tried under the same conditions.
  const now = globalThis.Date.now();
  let earlyEnd: Error | undefined;

  async function runOnce(...values: unknown[]): Promise<void> {
    // This lets the runner's timeout fire, and leaves the caller's stack, so that late work is traced to the body.
    await nextTurn();
    // A test that the runner has timed out must not run on beside the next.
    if (outer && !outer.owner.isOpen) throw new PreconditionFailure(true);
    const attempt = async (): Promise<void> => {
      if ((await body(...values)) === false) throw errorAt(trace, 'TestFailedError', 'The property returned false.');
    };
    const errors = await failuresOf(attempt, { mode: clock, now, outer, trace, code: body });
    const failures = errors.filter((error) => !PreconditionFailure.isFailure(error) && !isEarlyEnd(error));
    if (failures.length > 0) throw combine(failures);
    earlyEnd = errors.find(isEarlyEnd);
    if (errors.length > 0) throw earlyEnd ? new PreconditionFailure(true) : errors[0];
  }

  // An option that is undefined would hide fast-check's global one.
  const given = Object.fromEntries(Object.entries(parameters).filter(([, value]) => value !== undefined));
  const details = await check(asyncProperty(...arbitraries, runOnce), given);
  if (details.counterexample) throw assertionFailed(falsified(details, trace));
  if (earlyEnd) throw earlyEnd;
  if (details.failed) throw assertionFailed(errorAt(trace, 'TestFailedError', defaultReportMessage(details) ?? ''));
  return succeed;
}

const MAX_VALUE_LENGTH = 2000;

/** The error of the smallest failing run, with its line and its diff, told along with how to get it again. */
function falsified<Values extends unknown[]>(details: RunDetails<Values>, trace: Call['trace']): Error {
  const { counterexample, counterexamplePath, errorInstance: cause, numRuns, numShrinks, seed } = details;
  const values = counterexample?.map((value) => stringify(value)).join(', ') ?? '';
  const shown = values.length > MAX_VALUE_LENGTH ? `${values.slice(0, MAX_VALUE_LENGTH)}…` : values;
  const message = [
    `forAll() failed for (${shown}), after ${count(numRuns, 'run')} and ${count(numShrinks, 'shrink')}:`,
    isError(cause) ? cause.message.trimEnd() : `Thrown: ${show(cause)}`,
    `To replay it, pass { seed: ${seed}, path: '${counterexamplePath}', endOnFailure: true }.`,
  ].join('\n\n');
  if (!isError(cause)) return errorAt(trace, 'TestFailedError', message);
  return restate(cause, message, userFramesOf(cause).length > 0 ? framesOf(cause) : tracedFrames(trace));
}

/** The name is enough here: such an error is only passed on as it is, and fails the test unless it is ours. */
function isEarlyEnd(error: unknown): error is Error {
  return /^Test(?:Canceled|Pending)Error$/.test(String(peek(error, 'name')));
}
