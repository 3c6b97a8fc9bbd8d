// @build entry
import { commandSettings, emitEvent } from '../../report/index.js';
import type { Attachment } from '../facts.js';
import { guardWorkers, refusal, refuseVirtualClock } from './main-process.js';

export const attach: Attachment['attach'] = (_folder, round) => {
  if (round)
    throw refusal(
      '--shake and --replay do not work on Playwright: they vary timers, dates and chance in Node, and do not reach the page.\n' +
        "Fix: shake your other tests by themselves. To look for flaky tests here, use Playwright's --repeat-each.",
    );
  if (commandSettings().clock === 'virtual') throw refuseVirtualClock();
  emitEvent({ type: 'reached' });
  const isWatching = process.argv.slice(2).some((word) => /^(?:--ui(?:$|-)|test-server$)/.test(word));
  if (isWatching || process.env['PWTEST_WATCH']) emitEvent({ type: 'watching' });
  guardWorkers();
};
