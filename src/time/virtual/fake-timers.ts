import { peek } from '../../runtime/kinds.js';

/** Whether a runner's or sinon's fake timers have replaced the realm's. */
export function hasFakeTimers({ setTimeout, process }: typeof globalThis): boolean {
  // Jest's legacy ones look like spies, but nobody spies on both of these. Those of node:test are bound methods.
  const areLegacy = [setTimeout, peek(process, 'nextTick')].every((each) => peek(each, '_isMockFunction'));
  return areLegacy || peek(setTimeout, 'clock') !== undefined || peek(setTimeout, 'name') === 'bound #createTimer';
}
