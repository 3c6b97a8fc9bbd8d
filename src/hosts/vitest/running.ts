// The Vitest that is running. In a monorepo, an import from this package would find another one, or none.
import type * as Vitest from 'vitest';
import { liveSitesBelow, peek, toPath, unsupported } from '../../runtime/index.js';
import { supported } from '../supported.js';
import { checkedVersion } from '../versions.js';

const index = peek(globalThis, '__vitest_index__') as typeof Vitest | undefined;
if (!index?.vi) throw unsupported('a running Vitest', supported.vitest.text);

/** What `import 'vitest'` gives to a test file. */
export const vitest: typeof Vitest = index;

function scriptOfCaller(): string {
  return toPath(liveSitesBelow(scriptOfCaller, 1)[0]?.getFileName() ?? '');
}

// This function only calls its argument. Spelt as a method, it would be moved if Vitest transformed this file.
const { hoisted: callFromVitest } = vitest.vi;

/** The folder of its package. */
export const vitestFolder: string = callFromVitest(scriptOfCaller).replace(/^(.*)[\\/]dist[\\/].*$/, '$1');

export const vitestVersion: string = checkedVersion('vitest', vitestFolder) ?? '';
