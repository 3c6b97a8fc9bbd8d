import type { TrackedScope } from '../../node/scope/tracked-scope.js';
import { Proxy, Reflect, WeakSet } from '../../platform/builtins.js';
import { type Callable, isError, isThenable, peek } from '../../platform/index.js';
import { annotate, appendTo, type HookRun, session, type Step } from '../session.js';
import type { Suite, Test } from './internals.js';
import { TestRunner } from './test-runner.js';

const KINDS = ['beforeAll', 'beforeEach', 'afterEach', 'afterAll'] as const;

const watched = new WeakSet<Callable>();

/** What the hooks need from the rest of the host. */
interface HookHost {
  readonly guardsAll: boolean;
  /** The timeout of the hook that Vitest has just started. */
  timeoutNow(): number | undefined;
  scopeOf(test: Test): TrackedScope | undefined;
  /** Whether a comment keeps `test` off the shared clock. Vitest keeps no line of a hook, so one takes after its tests. */
  isReal(test: Test): boolean;
}

/** Adds the report on `step` to `error`, if that is Vitest's timeout. */
export function explainTimeout(error: unknown, step: Step | undefined): void {
  if (isError(error) && isTimeoutMessage(error.message)) appendTo(error, step?.timeoutNote());
}

export function isTimeoutMessage(message: unknown): message is string {
  return typeof message === 'string' && /^(?:Test|Hook) timed out in \d+ms/.test(message);
}

/** Makes each hook of `suite` a step. Vitest has wrapped them in their timeouts by now. */
export function watchHooks(suite: Suite, { guardsAll, timeoutNow, scopeOf, isReal }: HookHost): void {
  // A file that failed to load has no hooks.
  const all = TestRunner.getSuiteHooks(suite) as Record<(typeof KINDS)[number], Callable[]> | undefined;
  for (const kind of KINDS) {
    function apply(hook: Callable, self: unknown, args: unknown[]): unknown {
      let timeout: number | undefined;
      const call = (): unknown => {
        const result: unknown = Reflect.apply(hook, self, args);
        timeout = timeoutNow();
        return result;
      };
      const scope = kind.endsWith('Each') ? scopeOf(peek(args[0], 'task') as Test) : undefined;
      const options = {
        kind,
        realm: globalThis,
        takesDone: false,
        timeout: () => timeout,
        scripts: [suite.file.filepath],
        isReal: () => testsIn(suite).every(isReal),
      };
      const run = scope || kind.endsWith('All') ? session.openHook(scope, guardsAll, options) : undefined;
      return run ? callHook(run, scope ? call : () => run.run(call)) : call();
    }
    all?.[kind].forEach((hook, index, hooks) => {
      if (!watched.has(hook)) watched.add((hooks[index] = new Proxy(hook, { apply })));
    });
  }
}

function testsIn({ tasks }: Suite): Test[] {
  return tasks.flatMap((task) => (task.type === 'suite' ? testsIn(task) : [task]));
}

function callHook(run: HookRun, call: () => unknown): unknown {
  let result: unknown;
  try {
    return (result = call());
  } catch (error) {
    annotate(error, run.clock?.failureNote());
    throw error;
  } finally {
    // This listens beside Vitest and ahead of it, so the hook takes no longer.
    const end = (): void => run.end();
    if (!isThenable(result)) end();
    else
      result.then(end, (error) => {
        explainTimeout(error, run.step);
        annotate(error, run.clock?.failureNote());
        end();
      });
  }
}
