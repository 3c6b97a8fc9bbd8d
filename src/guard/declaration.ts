import { checkOneOf } from '../scope/arguments.js';
import { type CallSite, userCallSite } from '../scope/call-sites.js';
import type { Patience } from '../scope/settings.js';
import { shared } from '../scope/shared.js';
import type { Callable } from '../scope/traces.js';
import { parsePatience } from '../time/patience.js';
import { clockModes, type TestOptions } from './test-options.js';

/** What is known of a test from the call that registered it. */
export interface Declaration {
  /** That call, in the user's code. */
  readonly site: CallSite | undefined;
  readonly clock?: TestOptions['clock'];
  readonly patience?: Partial<Patience>;
  /** Set for a test that comes through our own `test` or a spec style, which the runner then takes for the caller. */
  readonly isOurs?: true;
  /** The tests that this same call has registered, as one in a loop or with a table does many. */
  readonly siblings: Siblings;
}

export interface Siblings {
  readonly site: CallSite | undefined;
  /** How many have yet to pass. */
  waiting: number;
}

const state = shared('declaration', () => ({
  current: undefined as Omit<Declaration, 'siblings'> | undefined,
  siblings: new Map<string, Siblings>(),
}));

/** Starts afresh for a new run, in which the same calls will register their tests again. */
export function forgetDeclarations(): void {
  state.siblings.clear();
}

/** Runs `register`, which calls the runner, and marks the tests that it registers as guarded with these options. */
export function declaring<T>(site: CallSite | undefined, { clock, patience }: TestOptions, register: () => T): T {
  if (clock !== undefined) checkOneOf('clock', clock, clockModes);
  const outer = state.current;
  state.current = { site, clock, patience: parsePatience('patience', patience), isOurs: true };
  try {
    return register();
  } finally {
    state.current = outer;
  }
}

/**
 * For a host to call while its runner registers a test, at most `depth` frames below the user's call.
 * `undefined` means that the test is to be left alone.
 */
export function declarationNow(guardsAll: boolean, above: Callable, depth: number): Declaration | undefined {
  const declared = state.current ?? (guardsAll ? { site: userCallSite(above, depth) } : undefined);
  if (!declared) return undefined;
  const key = `${declared.site?.getPosition()} ${declared.site?.getFileName()}`;
  const siblings = state.siblings.get(key) ?? { site: declared.site, waiting: 0 };
  state.siblings.set(key, siblings);
  siblings.waiting++;
  // One site serves them all, since a runner keeps its tests, and so their declarations, to the end.
  return { ...declared, site: siblings.site, siblings };
}
