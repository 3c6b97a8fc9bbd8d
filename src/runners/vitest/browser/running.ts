// The Vitest that is running in this page. An import of it could be bundled into a second copy.
import type * as Vitest from 'vitest';
import { peek, unsupported } from '../../../platform/index.js';

export const SUPPORTED = "the browser mode of Vitest 4.1 and later, for 'whenready/vitest'";

const index = peek(globalThis, '__vitest_index__') as typeof Vitest | undefined;
if (!index?.vi) throw unsupported('a running Vitest', SUPPORTED);

/** What `import 'vitest'` gives to a test file. */
export const vitest: typeof Vitest = index;
