import { Object } from '../platform/builtins.js';
import {
  captureTrace,
  checkCount,
  checkFunction,
  checkOptions,
  count,
  errorAt,
  isThenable,
  quoteCaller,
  type Trace,
} from '../platform/index.js';
import { assertionRan, openScope } from '../scope/index.js';

/** What `expectCall` expects. */
export interface ExpectCallOptions {
  /** Exactly how many calls. The default is 1, and 0 forbids any. */
  readonly times?: number | undefined;
}

const NO_TEST =
  'expectCall() counts calls when its test ends, but no guarded test is running, so nothing would check it.\n' +
  'Fix: call it inside a test or its beforeEach, and turn the guard on: run the tests with `npx whenready`, or add ' +
  "the whenready setup line to your runner's config.";

/**
 * A function that calls `fn`, and must have been called once, or `times` times, when this test ends.
 *
 * @example
 * server.on('close', expectCall());
 * retry(expectCall(() => Promise.reject(new Error('down')), { times: 3 }));
 */
export function expectCall<F extends (...args: never[]) => unknown>(fn: F, options?: ExpectCallOptions): F;
/** A function that does nothing, and must have been called once, or `times` times, when this test ends. */
export function expectCall(options?: ExpectCallOptions): (...args: unknown[]) => void;
/** A function that does nothing, and must have been called once, or `times` times, when this test ends. */
export function expectCall(fn: undefined, options: ExpectCallOptions): (...args: unknown[]) => void;
export function expectCall(first?: unknown, second?: unknown): unknown {
  const isOptionsOnly = typeof first === 'object' && !isThenable(first) && second === undefined;
  const [fn = () => {}, options = {}] = (isOptionsOnly ? [undefined, first] : [first, second]) as [
    ((...args: unknown[]) => unknown)?,
    ExpectCallOptions?,
  ];
  checkFunction('fn', fn);
  checkOptions('options', options, ['times']);
  const { times = 1 } = options;
  checkCount('options.times', times);

  const trace = captureTrace(expectCall);
  const scope = openScope();
  if (!scope) throw errorAt(trace, 'Error', NO_TEST);
  assertionRan(expectCall);

  let calls = 0;
  let firstSurplus: Trace | undefined;
  scope.finalChecks.push(() => {
    if (calls !== times) throw errorAt(trace, 'TestFailedError', describeMiscount(times, calls, trace, firstSurplus));
  });
  function counted(this: unknown, ...args: unknown[]): unknown {
    if (calls++ === times) firstSurplus = captureTrace(counted);
    return fn.apply(this, args);
  }
  // Some libraries tell callbacks apart by how many parameters they declare.
  return Object.defineProperty(counted, 'length', { value: fn.length });
}

function describeMiscount(times: number, calls: number, trace: Trace, firstSurplus: Trace | undefined): string {
  const [declared, surplus] = [quoteCaller(trace), firstSurplus && quoteCaller(firstSurplus)];
  const lines = [
    `Expected ${count(times, 'call')} by the end of the test, but got ${calls}.`,
    declared && `Expected at ${declared}`,
    surplus && `Call ${times + 1} came from ${surplus}`,
    calls < times && 'If the call comes later, make the test wait for it, with a probe or a Waiter.',
  ];
  return lines.filter(Boolean).join('\n');
}
