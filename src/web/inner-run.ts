import { runtime } from '#runtime';
import { Error } from '../platform/builtins.js';
import { oneError } from '../platform/index.js';
import { findingError } from '../scope/finding.js';
import { settingsOf, type TestClock } from '../scope/index.js';
import type { Engine, InnerRunOptions } from '../time/engine-types.js';
import { lateFailure, levelOf, missingAwaits } from './findings.js';
import { WebScope, type WebScopeOptions } from './web-scope.js';

const OVERLAP =
  'This clock ended while one that started after it was still running, and a page can have only one clock at a time.\n' +
  'Fix: await each withVirtualTime(), forAll() and explore() before you go on.';

type Rules = Pick<WebScopeOptions, 'isPlaced' | 'takesUncaught' | 'stopsAtUncaught'>;

function openRun({ mode, now, outer, trace }: InnerRunOptions, rules: Rules): WebScope {
  const settings = outer?.settings ?? settingsOf(globalThis);
  return WebScope.open({ clock: mode, now, parent: outer, trace, settings, ...rules });
}

/** Runs `body`, and waits for the work that it left. `errors` has what kept the body from giving a value. */
async function runIn<T>(scope: WebScope, body: () => T): Promise<{ value: Awaited<T> | undefined; errors: unknown[] }> {
  const errors: unknown[] = [];
  const value = await scope.start(body).catch((error: unknown) => void errors.push(error));
  scope.bodyEnded = true;
  const overlapping = runtime.hasAsyncContext ? [] : scope.openChildren();
  if (overlapping.length > 0 && errors.length === 0) errors.push(new Error(OVERLAP));
  for (const child of overlapping) child.fail(new Error(OVERLAP));
  // What a failed run has left on real time would fail the next one, so that is still waited for.
  await scope.settle(() => errors.length > 0);
  return { value, errors };
}

export const runOnOwnClock: Engine['runOnOwnClock'] = async <T>(
  body: (clock: TestClock) => T,
  options: InnerRunOptions,
): Promise<Awaited<T>> => {
  const scope = openRun(options, { isPlaced: false, takesUncaught: true });
  const { value, errors } = await runIn(scope, () => body(scope.clock as TestClock));
  const { uncaught, ofClock } = scope.takeErrors();
  scope.close();
  // What was thrown elsewhere is often why the body failed, so it leads.
  const all = [...uncaught.map(({ error }) => error), ...errors, ...ofClock];
  if (all.length > 0) throw oneError(all);
  return value as Awaited<T>;
};

export const failuresOf: Engine['failuresOf'] = async (body, options) => {
  const { outer } = options;
  // A finding that is not an error is left to the test, which warns of it or excuses it.
  const takesUncaught =
    (outer ? levelOf('late-failure', outer) : settingsOf(globalThis).findings['late-failure']) === 'error';
  // The error may be the reason why the body will never end, and then nothing would shrink.
  const scope = openRun(options, { isPlaced: true, takesUncaught, stopsAtUncaught: true });
  try {
    const { errors } = await runIn(scope, body);
    const { uncaught, ofClock } = scope.takeErrors();
    const late = uncaught
      .filter(({ error }) => !errors.includes(error))
      .flatMap((each) => lateFailure(each, scope, options.trace));
    errors.push(...late.map((finding) => findingError(finding)), ...ofClock);
    if (errors.length === 0) {
      const dropped = levelOf('missing-await', scope) === 'error' ? missingAwaits(scope) : [];
      errors.push(...scope.failedChecks(), ...dropped.map((finding) => findingError(finding)));
    }
    // What a failed run left undone is a consequence, and no concern of the test either.
    if (errors.length > 0) scope.obligations.clear();
    return errors;
  } finally {
    scope.finalChecks.length = 0;
    scope.close();
  }
};
