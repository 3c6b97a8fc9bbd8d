// Carries our options from the user's call, through the runner, to the host that hears of the new test.
import { type CallSite, threadSingleton } from '../platform/index.js';
import type { Patience } from '../scope/index.js';
import { parsePatience } from './patience.js';
import { chooseClock, type ClockChoice, type TestOptions } from './test-options.js';

/** Room for a runner's own frames, and for those of any library or interface that wraps it. */
export const REGISTRATION_DEPTH = 40;

/** A call of our own `test` or of a spec style. */
interface DeclaredCall {
  readonly sites: readonly CallSite[];
  readonly options: TestOptions;
}

export interface ResolvedOptions extends ClockChoice {
  readonly patience: Partial<Patience>;
}

const state = threadSingleton<{ current?: DeclaredCall | undefined }>('declaration', () => ({}));

/** Runs `register`, which calls the runner, and marks the tests that it registers as guarded with these options. */
export function declaring<T>(sites: readonly CallSite[], options: TestOptions, register: () => T): T {
  // A bad option is refused at the user's call.
  resolveOptions(options);
  const outer = state.current;
  state.current = { sites, options };
  try {
    return register();
  } finally {
    state.current = outer;
  }
}

/** The call that is registering a test, if it is one of ours. */
export function declaredCall(): DeclaredCall | undefined {
  return state.current;
}

/** Checks a test's own options, and joins them with those of its suite. */
export function resolveOptions(own: TestOptions, ofSuite: TestOptions = {}): ResolvedOptions {
  const patience = { ...parsePatience('patience', ofSuite.patience), ...parsePatience('patience', own.patience) };
  return { ...chooseClock(own, chooseClock(ofSuite)), patience };
}
