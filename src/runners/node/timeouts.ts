import { process } from '../../node/builtins.js';
import { runOutSharedClock } from '../../node/clock/shared-time.js';
import { toPath } from '../../node/index.js';
import type { TrackedScope } from '../../node/scope/tracked-scope.js';
import { Error, Map, Object, WeakMap } from '../../platform/builtins.js';
import { type Callable, captureTrace, frameAt, peek, type Trace, withFrames } from '../../platform/index.js';
import { emitEvent } from '../../report/index.js';
import { expectExit, type HookRun, registeredAt, session, type Step } from '../session.js';
import type { NodeTest } from './internals.js';

/** The hooks that are running. */
const hookRuns = new Map<NodeTest, HookRun>();

const traces = new WeakMap<NodeTest, Trace>();

export function noteHook(hook: NodeTest, above: Callable): void {
  traces.set(hook, captureTrace(above, 16));
}

export function startHook(
  hook: NodeTest,
  scope: TrackedScope | undefined,
  guardsAll: boolean,
  takesDone: boolean,
): HookRun | undefined {
  const options = {
    kind: hook.hookType ?? 'before',
    realm: globalThis,
    takesDone,
    timeout: () => hook.timeout ?? undefined,
  };
  endHook(hook);
  const run = session.openHook(scope, guardsAll, { ...options, ...registeredAt(traces.get(hook)) });
  if (run) hookRuns.set(hook, run);
  return run;
}

/** What to add to a failure of `hook`, if it is that of a suite. */
export function clockNoteOf(hook: NodeTest): string | undefined {
  return hookRuns.get(hook)?.clock?.failureNote();
}

export function isAnyHookRunning(): boolean {
  return hookRuns.size > 0;
}

export function endHook(hook: NodeTest): void {
  hookRuns.get(hook)?.end();
  hookRuns.delete(hook);
}

/**
 * The error to fail `test` with in place of `error`, if node:test is giving up on it: at its timeout or its parent's, or
 * because the event loop has run empty. `body` is the step of its body.
 */
export function withTimeoutNote(test: NodeTest, error: Error, body: Step | undefined): Error {
  const failureType = peek(error, 'failureType');
  if (failureType !== 'testTimeoutFailure' && failureType !== 'cancelledByParent') return error;
  // With a hook stuck, it is the test or the suite that is cancelled.
  const [hook, run] = hookRuns.has(test) ? [test, hookRuns.get(test)] : body ? [] : ([...hookRuns].at(-1) ?? []);
  const note = (body ?? run?.step)?.timeoutNote(hook !== undefined && hook !== test);
  if (hook) endHook(hook);
  if (!note) return error;
  // Reporters print the cause, and would print a string with escapes. The error itself may be shared among tests.
  const message = error.message + note;
  const cause = withFrames(new Error(message), test.loc ? [frameAt({ ...test.loc, file: toPath(test.loc.file) })] : []);
  const copy = Object.setPrototypeOf(new Error(), Object.getPrototypeOf(error) as object) as Error;
  // node:test knows its own errors by a private symbol.
  const fields = Object.getOwnPropertyDescriptors(error);
  delete fields.stack;
  return withFrames(Object.assign(Object.defineProperties(copy, fields), { message, cause }), []);
}

/** node:test runs its root when no test is left, for the sake of the last hooks. */
export function onRootRun(): void {
  if (process.env['WATCH_REPORT_DEPENDENCIES']) emitEvent({ type: 'watching' });
  else expectExit();
  runOutSharedClock();
}
