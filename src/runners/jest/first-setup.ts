// The command puts this ahead of a project's `setupFiles`, which run before the guard can be installed.
// @build entry standalone
import { loadNatively } from '../../node/index.js';

export default (): Promise<void> =>
  loadNatively<typeof import('./loading.js')>('runners/jest/loading').watchSetupFiles(globalThis);
