// The command puts this ahead of a project's `setupFiles`, which run before the guard can be installed.
import { loadNatively } from '../../runtime/shared.js';

export default (): Promise<void> =>
  loadNatively<typeof import('./loading.js')>('hosts/jest/loading').watchSetupFiles(globalThis);
