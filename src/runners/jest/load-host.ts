import { expect } from '@jest/globals';
import { createRequire } from '../../node/builtins.js';
import { loadNatively } from '../../node/index.js';

/**
 * Runs the host outside Jest's sandbox. There it is loaded once per worker instead of once per file, no mock or
 * transform touches it, and its process-wide patches keep no finished file alive.
 */
export function loadJestHost(guardsAll: boolean): void {
  const host = loadNatively<typeof import('./host.js')>('runners/jest/host');
  host.installJestHost({ realm: globalThis, expect, createRequire }, guardsAll);
}
