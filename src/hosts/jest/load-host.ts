import { expect } from '@jest/globals';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { nativeRequire, packageRoot } from '../../scope/shared.js';
import { outerEngine } from '../../time/outer-engine.js';

/**
 * Runs the host outside Jest's sandbox. There it is loaded once per worker instead of once per file, no mock or
 * transform touches it, and its process-wide patches keep no finished file alive.
 */
export function loadJestHost(guardsAll: boolean): void {
  outerEngine().installForwarders(globalThis);
  const host = nativeRequire(join(packageRoot, 'dist/cjs/hosts/jest/host.js')) as typeof import('./host.js');
  host.installJestHost({ realm: globalThis, expect, createRequire }, guardsAll);
}
