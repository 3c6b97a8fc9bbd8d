// One broken `beforeEach` hook would fail a whole suite of correct tests. So once it has failed the run, each repeat of
// its fault is a one-line warning.
import { formatLocation, type Location, show, tracedFrames, userFramesOf } from '../../../runtime/index.js';
import type { Stray } from '../../../scope/stray.js';
import { victimOf } from '../../ledger.js';
import { printToStderr } from '../../report/stderr.js';
import { tally } from '../../report/tally.js';

/** The line of the hook that started the work which failed, if a hook did. */
function hookOf({ origins: [origin] }: Stray): Location | undefined {
  return origin?.isSetUp ? tracedFrames(origin).at(-1) : undefined;
}

/** What is the same each time that a hook has this fault. */
export function hookFaultOf(stray: Stray): string | undefined {
  const hook = hookOf(stray);
  return hook && [formatLocation(hook), userFramesOf(stray.error)[0]?.text, show(stray.error)].join('\n');
}

/** Warns of `stray` and returns true, if it is a hook's fault that has already failed the run. */
export function warnIfRepeated(stray: Stray, testName: string): boolean {
  const [hook, first] = [hookOf(stray), victimOf(hookFaultOf(stray) ?? '')];
  if (!hook || first === undefined) return false;
  const place = formatLocation(hook);
  tally({ type: 'finding', kind: 'late-failure', level: 'warn', place });
  printToStderr(`Warning in "${testName}": the hook at ${place} failed late, as it did for "${first}".`);
  return true;
}
