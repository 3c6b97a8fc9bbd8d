// Unhandled rejections, which both runtimes tell of in the context of the promise. A virtual timer's throw is caught as it fires.
import { Map, Promise } from '../../platform/builtins.js';
import { currentScope, outsideScope, type Scope } from '../../scope/index.js';
import type { Uncaught } from '../runtime-types.js';
import { Deno, events, process } from './builtins.js';

type Taker = (uncaught: Uncaught) => void;

const takers = new Map<Scope, Taker>();

/** The rejections of other code, which Bun does not act on while we listen. */
const othersRejections: unknown[] = [];

function offer(error: unknown, promise: object): boolean {
  let scope = currentScope();
  while (scope && !takers.has(scope)) scope = scope.parent;
  if (scope) takers.get(scope)?.({ error, event: 'unhandledRejection', promise, isAfterBody: scope.bodyEnded });
  return scope !== undefined;
}

function onEvent(event: Event): void {
  const { reason, promise } = event as Event & { readonly reason: unknown; readonly promise: object };
  if (offer(reason, promise)) event.preventDefault();
}

function onRejection(error: unknown, promise: object): void {
  if (!offer(error, promise) && process.listenerCount('unhandledRejection') === 1) othersRejections.push(error);
}

function listen(): void {
  if (Deno) events.addEventListener('unhandledrejection', onEvent);
  else process.on('unhandledRejection', onRejection);
}

function stopListening(): void {
  if (Deno) events.removeEventListener('unhandledrejection', onEvent);
  else process.off('unhandledRejection', onRejection);
  for (const error of othersRejections.splice(0)) outsideScope(() => void Promise.reject(error));
}

/** Gives `taker` the unhandled rejections of the code in `scope`. Returns the function that stops that. */
export function takeUncaught(scope: Scope, taker: Taker): () => void {
  if (takers.set(scope, taker).size === 1) listen();
  return () => {
    takers.delete(scope);
    if (takers.size === 0) stopListening();
  };
}
