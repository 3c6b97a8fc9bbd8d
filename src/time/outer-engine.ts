import { join } from 'node:path';
import { nativeRequire, packageRoot, shared } from '../scope/shared.js';
import type { installForwarders } from './forwarders/install.js';
import type { startClock } from './virtual/start.js';

export interface Engine {
  readonly installForwarders: typeof installForwarders;
  readonly startClock: typeof startClock;
}

/** The engine, for code in a sandbox. This file imports none of it, so that the sandbox need not load a copy. */
export function outerEngine(): Engine {
  nativeRequire(join(packageRoot, 'dist/cjs/register.js'));
  return shared<Engine>('time-engine', () => {
    throw new Error('whenready could not load its virtual clock outside the sandbox of this test file.');
  });
}
