// The Vitest that is running. In a monorepo, an import from this package would find another one, or none.
import type * as Vitest from 'vitest';
import { liveSitesBelow, toPath } from '../../node/index.js';
import { peek, unsupported } from '../../platform/index.js';
import { checkedVersion } from '../installation.js';
import { vitestFacts } from './facts.js';

const index = peek(globalThis, '__vitest_index__') as typeof Vitest | undefined;
if (!index?.vi) throw unsupported('a running Vitest', vitestFacts.supported);

/** What `import 'vitest'` gives to a test file. */
export const vitest: typeof Vitest = index;

function scriptOfCaller(): string {
  return toPath(liveSitesBelow(scriptOfCaller, 1)[0]?.getFileName() ?? '');
}

// This function only calls its argument. Spelt as a method, it would be moved if Vitest transformed this file.
const { hoisted: callFromVitest } = vitest.vi;

/** The folder of its package. */
export const vitestFolder: string = callFromVitest(scriptOfCaller).replace(/^(.*)[\\/]dist[\\/].*$/, '$1');

export const vitestVersion: string = checkedVersion(vitestFacts, vitestFolder) ?? '';
