import type { PatienceConfig } from '../time/patience.js';

export const clockModes = ['real', 'virtual', 'manual'] as const;

/** The options that whenready adds to a test. */
export interface TestOptions {
  /** The clock of the test and its per-test hooks. The default is `'real'`. */
  readonly clock?: (typeof clockModes)[number] | undefined;
  /** The patience of the test and its per-test hooks. */
  readonly patience?: PatienceConfig | undefined;
}
