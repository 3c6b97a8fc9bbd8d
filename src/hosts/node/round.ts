// What a round of `--shake` asks of the process of one test file.
import { isLeftOut } from '../../races/shake/plan.js';
import { process } from '../../runtime/builtins.js';
import { natives, shared } from '../../runtime/index.js';
import { openScopes, outsideScope } from '../../scope/scope.js';
import { isDelayingRound } from '../round.js';
import { isAnyHookRunning } from './timeouts.js';

/** In milliseconds. */
const IDLE_TIME = 500;

const exit = process.exit.bind(process);

/** The launcher has picked its files by now, so `--test-shard` means in a round what it meant in the first run. */
export function exitIfLeftOut(): void {
  const [, file] = process.argv;
  if (process.env['NODE_TEST_CONTEXT'] && file && isLeftOut(file)) exit(0);
}

/** A failed test often leaves a server open, and node:test would wait for that for ever. */
export function exitOnceIdle(): void {
  if (!isDelayingRound()) return;
  const lookLater = (wasIdle: boolean): object =>
    natives
      .setTimeout(() => {
        const isIdle = openScopes.size === 0 && !isAnyHookRunning();
        if (isIdle && wasIdle) exit(1);
        lookLater(isIdle);
      }, IDLE_TIME)
      .unref();
  shared('exit-once-idle', () => outsideScope(() => lookLater(false)));
}
