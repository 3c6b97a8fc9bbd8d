// What a round of `--shake` asks of the process of one test file.
import { process } from '../../node/builtins.js';
import { natives } from '../../node/index.js';
import { openScopes } from '../../node/scope/tracked-scope.js';
import { threadSingleton } from '../../platform/index.js';
import { outsideScope } from '../../scope/index.js';
import { session } from '../session.js';
import { isAnyHookRunning } from './timeouts.js';

/** In milliseconds. */
const IDLE_TIME = 500;

const exit = process.exit.bind(process);

/** The launcher has picked its files by now, so `--test-shard` means in a round what it meant in the first run. */
export function exitIfLeftOut(): void {
  const [, file] = process.argv;
  if (process.env['NODE_TEST_CONTEXT'] && file && session.round()?.keeps(file) === false) exit(0);
}

/** A failed test often leaves a server open, and node:test would wait for that for ever. */
export function exitOnceIdle(): void {
  if (!session.round()?.forcesExit) return;
  const lookLater = (wasIdle: boolean): object =>
    natives
      .setTimeout(() => {
        const isIdle = openScopes.size === 0 && !isAnyHookRunning();
        if (isIdle && wasIdle) exit(1);
        lookLater(isIdle);
      }, IDLE_TIME)
      .unref();
  threadSingleton('exit-once-idle', () => outsideScope(() => lookLater(false)));
}
