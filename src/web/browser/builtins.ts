// What only a page has, as it was when this file loaded. The project's types are Node's, so these are declared here.
import { peek } from '../../platform/kinds.js';

export type Listener = (event: never) => void;

interface Port {
  postMessage(message: unknown): void;
  addEventListener(type: 'message', listener: () => void): void;
  start(): void;
}

interface SyncRequest {
  readonly status: number;
  readonly responseText: string;
  open(method: string, url: string, isAsync: false): void;
  send(): void;
}

/** A worker has some of these, and no `XMLHttpRequest` if it is a service worker. */
interface Page {
  readonly MessageChannel: new () => { readonly port1: Port; readonly port2: Port };
  readonly MessagePort: { readonly prototype: Port };
  readonly XMLHttpRequest?: new () => SyncRequest;
  readonly location?: { readonly origin: string };
  readonly requestAnimationFrame?: (callback: () => void) => void;
  readonly reportError: (error: unknown) => void;
  addEventListener(type: string, listener: Listener): void;
  removeEventListener(type: string, listener: Listener): void;
}

const page = globalThis as unknown as Page;

export const { MessageChannel, reportError, requestAnimationFrame, XMLHttpRequest } = page;
export const { postMessage } = page.MessagePort.prototype;
export const { atob, console, TextDecoder, URL } = globalThis;
export const origin = page.location?.origin;

/** A runner may have wrapped these two, to learn that somebody else takes care of an error. */
export const addEventListener = page.addEventListener.bind(page);
export const removeEventListener = page.removeEventListener.bind(page);

export function hasServiceWorker(): boolean {
  return Boolean(peek(peek(peek(globalThis, 'navigator'), 'serviceWorker'), 'controller'));
}
