// An HTTP server's `requestTimeout` and `headersTimeout`. Node checks them on an interval, against a clock in C++. That
// interval stays real, since its rounds are nearly always idle. While a request is incomplete, the clock adds its own.
import { Map, Math, Object, Reflect } from '../../platform/builtins.js';
import { type Callable, firstWhere, forward, peek } from '../../platform/index.js';
import { LONGEST_TIMER, natives } from '../index.js';
import { openScopes } from '../scope/tracked-scope.js';
import { peekSymbol } from '../work/peers/handles.js';
import type { Listener, Peer } from '../work/peers/peer.js';
import { callBack, type Timeout, timeoutClass, unlink } from './node-timeout.js';
import { unwatched } from './own-work.js';
import { clockInForce } from './running.js';
import type { TimerClock, VirtualTimer } from './timer.js';

/** In real milliseconds. Node counts in whole ones, so the start of a request has to lie this far before a jump. */
const MARGIN = 3;

/** Node's list of a server's connections. */
interface Connections {
  /** Those on which a request has begun and not ended. */
  active(): unknown[];
}

interface ServersClock extends TimerClock {
  readonly realWork: { readonly peers: readonly Peer[]; readonly activityCount: number };
}

/** Turns the limits of a check into the real time that has passed since the clock was that far back. */
const expired: ProxyHandler<Callable> = {
  apply(target, self, limits: number[]): unknown {
    const [time, realNow] = [clockInForce()?.time, natives.now()];
    if (!time || time.isReal) return Reflect.apply(target, self, limits);
    const now = time.performanceAt(realNow);
    const ages = limits.map((limit) =>
      firstWhere(LONGEST_TIMER, (age) => time.performanceAt(realNow - age) <= now - limit),
    );
    // Node reads the time anew, and would count the search against the request.
    const searched = Math.ceil(natives.now() - realNow);
    return Reflect.apply(
      target,
      self,
      ages.map((age, index) => limits[index] && age + searched),
    );
  },
};

export class RequestTimeouts {
  readonly #clock: ServersClock;
  /** By the server's own interval. */
  readonly #rounds = new Map<Timeout, VirtualTimer>();
  #calm = { activityCount: -1, since: 0 };

  constructor(clock: ServersClock) {
    this.#clock = clock;
  }

  /** Gives each server that has an incomplete request a round. Returns the real milliseconds to wait, if the jump must. */
  prepareJump(): number | undefined {
    const { peers, activityCount } = this.#clock.realWork;
    if (peers.length === 0 && this.#rounds.size === 0) return undefined;
    const intervals = peers.flatMap(({ listener }) => (listener && this.#intervalIfBusy(listener)) ?? []);
    let hasChanged = false;
    for (const [interval, round] of this.#rounds) {
      if (round.isPending && intervals.includes(interval)) continue;
      this.#rounds.delete(interval);
      round.drop();
      hasChanged = true;
    }
    for (const interval of intervals.filter((each) => !this.#rounds.has(each))) {
      this.#rounds.set(interval, this.#startRound(interval));
      hasChanged = true;
    }
    if (hasChanged) return 0;
    if (intervals.length === 0) return undefined;
    if (this.#calm.activityCount !== activityCount) this.#calm = { activityCount, since: natives.now() };
    return natives.now() < this.#calm.since + MARGIN ? 0 : undefined;
  }

  stop(): void {
    for (const round of this.#rounds.values()) round.drop();
    this.#rounds.clear();
  }

  #intervalIfBusy({ server, owner }: Listener): Timeout | undefined {
    const interval = peekSymbol(server, 'http.server.connectionsCheckingInterval') as Timeout | undefined;
    const connections = peekSymbol(server, 'http.server.connections') as Connections | undefined;
    const hasLimit = Boolean(peek(server, 'requestTimeout')) || Boolean(peek(server, 'headersTimeout'));
    if (interval?._destroyed !== false || !hasLimit || !connections?.active().length) return undefined;
    forward(Object.getPrototypeOf(connections) as object, 'expired', expired);
    // The driver's code belongs to no test, as a server's does once its owner has closed.
    const scope = [...openScopes].find((open) => open === owner?.owner);
    const clock: object | undefined = scope ? scope.clock : clockInForce();
    return clock === this.#clock ? interval : undefined;
  }

  #startRound(interval: Timeout): VirtualTimer {
    const round = (): void => (interval._destroyed ? undefined : callBack(interval));
    const handle = unwatched(() => new (timeoutClass())(round, interval._idleTimeout, undefined, false, false));
    unlink(handle);
    return this.#clock.adopt(handle, undefined, undefined);
  }
}
