import type { TrackedScope } from '../../node/scope/tracked-scope.js';
import { WeakMap, WeakSet } from '../../platform/builtins.js';
import { hideOwnFrames, isUserFile, type Location } from '../../platform/index.js';
import { annotate, type HookRun, session } from '../session.js';
import type { CircusEvent, CircusHook, TestBody } from './circus.js';
import { framesOfRegistration } from './registration.js';
import { inScope } from './scoped-body.js';
import { withTimeoutNote } from './timeouts.js';

/** What the hooks of a file need from the rest of the host. */
interface HookHost {
  readonly realm: typeof globalThis;
  readonly script: string | undefined;
  guardsAll(): boolean;
  timeoutOf(hook: CircusHook): number | undefined;
}

/** Runs each hook of one file as a step: in the scope of its test, or as the owner of its own work. */
export class Hooks {
  readonly #host: HookHost;
  readonly #scoped = new WeakSet<TestBody>();
  /** Concurrent tests share their hooks, so one hook may be running for several scopes. */
  readonly #runs = new WeakMap<TrackedScope | CircusHook, HookRun>();

  constructor(host: HookHost) {
    this.#host = host;
  }

  /** `scopeNow` gives the scope of the test whose hook is being called. */
  prepare(hook: CircusHook, scopeNow: () => TrackedScope | undefined): void {
    if (this.#scoped.has(hook.fn)) return;
    const { realm, script, guardsAll, timeoutOf } = this.#host;
    const isPerTest = hook.type.endsWith('Each');
    const [scripts, calls] = [
      script ? [script] : [],
      (): Location[] => framesOfRegistration(hook.asyncError).filter(({ file }) => isUserFile(file)),
    ];
    hook.fn = inScope(hook.fn, (takesDone) => {
      const scope = isPerTest ? scopeNow() : undefined;
      if (!scope && isPerTest) return undefined;
      const options = { kind: hook.type, realm, takesDone, scripts, calls, timeout: () => timeoutOf(hook) };
      const run = session.openHook(scope, guardsAll(), options);
      if (run) this.#runs.set(scope ?? hook, run);
      return run ?? scope;
    });
    this.#scoped.add(hook.fn);
  }

  /** This is when to change an error, since Jest turns those of node:assert into text before the test is done. */
  end(event: Extract<CircusEvent, { hook: CircusHook }>, scope: TrackedScope | undefined): void {
    const run = this.#runs.get(scope ?? event.hook);
    this.#runs.delete(scope ?? event.hook);
    if (event.name === 'hook_failure') {
      hideOwnFrames(event.error);
      event.error = withTimeoutNote(event.error, run?.step, event.hook.asyncError);
      annotate(event.error, run?.clock?.failureNote());
    }
    run?.end();
  }
}
