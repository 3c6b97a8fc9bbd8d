// Turns of the event loop. A message is the one kind of task that a page neither delays nor throttles.
import { Reflect } from '../../platform/builtins.js';
import { MessageChannel, postMessage } from './builtins.js';

const callbacks: (() => void)[] = [];
let port: object | undefined;
let isOurs = false;

/** Whether the running code was set off in one of our own turns, as by a virtual timer. */
export function isInOwnTurn(): boolean {
  return isOurs;
}

function openPort(): object {
  const { port1, port2 } = new MessageChannel();
  port1.addEventListener('message', () => {
    isOurs = true;
    callbacks.shift()?.();
  });
  // Microtasks run between two listeners.
  port1.addEventListener('message', () => (isOurs = false));
  port1.start();
  return port2;
}

export function afterTurn(callback: () => void): void {
  callbacks.push(callback);
  Reflect.apply(postMessage, (port ??= openPort()), [0]);
}
