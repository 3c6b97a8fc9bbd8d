import type { LiveSite } from '../../node/index.js';
import { peek } from '../../platform/index.js';
import { lookForLeakDetector, noteLeakDetector } from '../session.js';
import { loadedPackage } from './running.js';

/** Jest does not tell a test file of `--detectOpenHandles` or `--detectLeaks`. */
export function lookForDetectors(): void {
  lookForLeakDetector(isOfOpenHandle);
  // Jest loads it only to use it.
  if (loadedPackage('jest-leak-detector')) noteLeakDetector();
}

function isOfOpenHandle(error: Error, [top]: readonly LiveSite[]): boolean {
  return (
    peek(peek(error, 'constructor'), 'name') === 'ErrorWithStack' && top?.getFileName() === 'node:internal/async_hooks'
  );
}
