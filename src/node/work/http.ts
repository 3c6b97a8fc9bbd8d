// A request has a job of its own, since it may go over a connection that an earlier test opened.
import type { ClientRequest } from 'node:http';
import { Object, WeakMap, WeakRef } from '../../platform/builtins.js';
import { type Callable, peek, type Trace } from '../../platform/index.js';
import { subscribe } from '../builtins.js';
import type { Job, Outlook } from './job.js';
import { REPLY_WINDOW } from './peers/peer.js';

export type Stage = 'sending' | 'waiting' | 'receiving' | 'done';

/** An HTTP request. It is sure to get a response or an error, but the body of that may be a stream without end. */
export class HttpJob implements Job {
  readonly name = 'an HTTP request';
  readonly kind = 'exchange';
  /** What keeps the process alive is its socket. */
  readonly isReferenced = false;
  readonly detail: string;
  readonly origin: Trace | undefined;
  readonly #stage: () => Stage;
  #receivingSince: number | undefined;

  constructor(stage: () => Stage, detail: string, origin: Trace | undefined) {
    this.detail = detail;
    this.#stage = stage;
    this.origin = origin;
  }

  outlook(now: number): Outlook {
    const stage = this.#stage();
    if (stage !== 'receiving') return ({ sending: 'open', waiting: 'busy', done: 'done' } as const)[stage];
    const until = (this.#receivingSince ??= now) + REPLY_WINDOW;
    return until > now ? until : 'open';
  }
}

/** The method and the path of a request. One that goes through a proxy has a whole URL, with any password, for its path. */
function detailOf(request: unknown): string {
  const path = String(peek(request, 'path')).replace(/^\w+:\/\/[^/]*|[?#;].*/g, '');
  return `${String(peek(request, 'method'))} ${path}`;
}

/** The job of the `node:http` request that an async resource of the type HTTPCLIENTREQUEST stands for. */
export function clientRequestJob(resource: object, origin: Trace | undefined): HttpJob {
  return new HttpJob(
    stageOfClientRequest.bind(undefined, new WeakRef(resource)),
    detailOf(peek(resource, 'req')),
    origin,
  );
}

function stageOfClientRequest(resource: WeakRef<object>): Stage {
  const request = peek(resource.deref(), 'req') as (ClientRequest & { res: { complete: boolean } | null }) | undefined;
  if (!request || request.destroyed || request.res?.complete || peek(request, 'upgradeOrConnect')) return 'done';
  // Connecting is a task of its own, unless the socket waits for a stub of `lookup` that may never answer.
  return request.res ? 'receiving' : request.writableEnded && !request.socket?.connecting ? 'waiting' : 'sending';
}

/** Calls `onStart` for each request of `fetch` or undici, in the context of the code that makes it. */
export function watchFetches(onStart: (stage: () => Stage, detail: string, above: Callable) => void): void {
  const progress = new WeakMap<object, { stage: Stage }>();
  const requestIn = (message: unknown): object => (message as { request: object }).request;
  subscribe('undici:request:create', function onCreate(message) {
    const request = requestIn(message);
    // Nothing is published when these end.
    if (peek(request, 'upgrade') || peek(request, 'method') === 'CONNECT') return;
    const current: { stage: Stage } = { stage: 'waiting' };
    progress.set(request, current);
    onStart(() => current.stage, detailOf(request), onCreate);
  });
  const steps = { headers: 'receiving', trailers: 'done', error: 'done' } as const;
  for (const [event, stage] of Object.entries(steps)) {
    subscribe(`undici:request:${event}`, (message) => {
      const current = progress.get(requestIn(message));
      if (current) current.stage = stage;
    });
  }
}
