// Messages on ports and UDP sockets. Nothing tells where one goes, so each counts as unanswered until one arrives.
import { Map, Math, Object, WeakMap } from '../../../platform/builtins.js';
import { afterEachCall } from '../../../platform/index.js';
import { threads } from '../../builtins.js';
import { natives } from '../../index.js';
import { watching } from '../resources.js';
import { awaitCalls } from '../unseen.js';
import { isRunnersChannel } from './handles.js';
import { workersByPort } from './worker.js';

/** When each was sent, by its sender. */
const unanswered = new Map<object, number[]>();

/** The senders of those that no longer block a clock, with the time of the last. */
const overdue = new WeakMap<object, number>();

export function observeMessages(): void {
  afterEachCall(threads.MessagePort.prototype, 'postMessage', onSend);
  awaitCalls(threads.Worker.prototype, 'terminate', 'a worker that is ending');
  for (const key of ['getHeapSnapshot', 'getHeapStatistics', 'cpuUsage', 'startCpuProfile', 'startHeapProfile'])
    awaitCalls(threads.Worker.prototype, key, 'a question to a worker');
}

export function observeDatagrams(handle: object): void {
  for (const key of ['send', 'send6']) afterEachCall(Object.getPrototypeOf(handle) as object, key, onSend);
}

function onSend(sender: object): void {
  if (!watching.watcher || isRunnersChannel(sender)) return;
  const worker = workersByPort.get(sender);
  if (!worker) unanswered.set(sender, [...(unanswered.get(sender) ?? []).slice(-100), natives.now()]);
  else if (worker.isUsersPort(sender)) worker.onPost();
  watching.watcher.onActivity();
}

/** Takes a message that arrives for the answer to one of the receiver's own, or else for one that another has sent. */
export function onMessage(receiver: object): void {
  overdue.delete(receiver);
  const sender = unanswered.has(receiver) ? receiver : unanswered.keys().next().value;
  const times = sender && unanswered.get(sender);
  times?.shift();
  if (times?.length === 0) forgetMessages(sender);
}

export function forgetMessages(sender?: object): void {
  if (sender) unanswered.delete(sender);
  else unanswered.clear();
}

/** Whether a message that `sender` has sent since the real time `start` has not arrived in this thread, nor been answered. */
export function isOverdue(sender: object, start: number): boolean {
  return (overdue.get(sender) ?? -Infinity) >= start;
}

/** The real time until which unanswered messages block a clock. */
export function messagesBlockUntil(quietWindow: number): number {
  let until = 0;
  for (const [sender, times] of unanswered) {
    const end = (times.at(-1) ?? 0) + quietWindow;
    if (end <= natives.now() && unanswered.delete(sender)) overdue.set(sender, end - quietWindow);
    until = Math.max(until, end);
  }
  return until;
}
