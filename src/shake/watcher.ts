import type { Observations } from './plan.js';
import type { ShakenTest } from './shaken-test.js';

/** A cause's code in the runner's worker. It makes the variations, and sees what there is to vary. */
export interface Watcher {
  /** Called before a test file loads, with its global object. */
  install(realm: typeof globalThis): void;
  open?(test: ShakenTest): void;
  beginBody?(test: ShakenTest): void;
  close?(test: ShakenTest): void;
  /** Called with the test's verdict, when there is time to map lines to the source. */
  observe(test: ShakenTest): Observations;
}
