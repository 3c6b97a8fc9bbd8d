// The messages of workers and of forked children. They keep their order, and the events that follow them wait too.
import { threads } from '../../node/builtins.js';
import { builtinModule } from '../../node/index.js';
import { peekSymbol } from '../../node/work/peers/handles.js';
import { Reflect, WeakMap } from '../../platform/builtins.js';
import { type Callable, catchingFaults, peek } from '../../platform/index.js';
import { startOf } from '../user-sites.js';
import { afterActiveDelay } from './answers.js';
import { stepAtWork } from './steps.js';
import { inPollPhase } from './waiting.js';

/** The calls of `emit` that are waiting. */
const waiting = new WeakMap<object, (() => unknown)[]>();

export function shakeMessages(): void {
  delayMessagesOf(threads.Worker.prototype, 'worker', (worker) => peekSymbol(worker, 'kHandle'));
  delayMessagesOf(builtinModule('node:child_process').ChildProcess.prototype, 'child process', (child) =>
    peek(child, '_handle'),
  );
}

function delayMessagesOf(prototype: object, noun: string, handleOf: (peer: object) => unknown): void {
  const inherited = Reflect.getPrototypeOf(prototype) as { emit: Callable };
  function emit(this: object, ...args: unknown[]): unknown {
    const pass = (): unknown => Reflect.apply(inherited.emit, this, args);
    if (args[0] === 'newListener' || args[0] === 'removeListener') return pass();
    if (waiting.get(this)?.push(pass)) return true;
    if (args[0] !== 'message') return pass();
    const delay = catchingFaults(() => {
      const step = stepAtWork();
      const sites = startOf(handleOf(this) ?? this);
      return step?.visit({
        lateness: 'answer',
        noun: `message of a ${noun}`,
        rank: 0,
        sites: sites.length > 0 ? sites : step.sites,
      });
    });
    if (!delay) return pass();
    waiting.set(this, [pass]);
    afterActiveDelay(delay, () => deliverNext(this));
    return true;
  }
  Reflect.defineProperty(prototype, 'emit', { value: emit, writable: true, configurable: true });
}

/** Each has a callback of its own, so that a listener which a promise adds gets the next. */
function deliverNext(peer: object): void {
  const pass = waiting.get(peer)?.shift();
  if (waiting.get(peer)?.length) inPollPhase(() => deliverNext(peer));
  else waiting.delete(peer);
  pass?.();
}
