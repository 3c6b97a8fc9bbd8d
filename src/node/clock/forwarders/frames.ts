// Animation frames. Those of jsdom come from one interval for the whole window, and those of happy-dom are immediates.
import { Math, Reflect, WeakMap } from '../../../platform/builtins.js';
import { type Callable, forward } from '../../../platform/index.js';
import { captureTrace, natives } from '../../index.js';
import { ownResource } from '../own-work.js';
import { clockInForce } from '../running.js';

const FRAME = 1000 / 60;

/** So many frames in a row take no time, as on real timers. More are an animation, which waits for time to pass. */
const INSTANT_FRAMES = 1000;

/** Whether an interval of `delay`, which the caller of `above` is starting, is the one behind jsdom's frames. */
export function isFrameInterval(delay: unknown, above: Callable): boolean {
  return delay === FRAME && /[\\/]node_modules[\\/]jsdom[\\/]/.test(captureTrace(above, 1).caller ?? '');
}

/** How many frames have led to the running code, one in each turn of the event loop. */
let framesInARow = 0;

/** By the handle of a frame that has been put off: what cancels it. */
const putOff = new WeakMap<object, () => void>();

function requester(realm: typeof globalThis): ProxyHandler<Callable> {
  return {
    apply(target, self, args: unknown[]): unknown {
      const [clock, [callback], before] = [clockInForce(), args, framesInARow];
      if (!clock || typeof callback !== 'function') return Reflect.apply(target, self, args);
      function frame(this: unknown, ...given: unknown[]): unknown {
        framesInARow = before + 1;
        ownResource(() => natives.setImmediate(() => (framesInARow = 0)));
        return Reflect.apply(callback as Callable, this, given);
      }
      const request = (): object => Reflect.apply(target, self, [frame]) as object;
      if (before < INSTANT_FRAMES) return request();
      const handle = {};
      const requestNow = (): void => {
        const id = request();
        putOff.set(
          handle,
          () => void Reflect.apply(Reflect.get(realm, 'cancelAnimationFrame') as Callable, self, [id]),
        );
      };
      putOff.set(handle, clock.schedule(requestNow, Math.floor(FRAME)));
      return handle;
    },
  };
}

const canceller: ProxyHandler<Callable> = {
  apply(target, self, args: [object]): unknown {
    const cancel = putOff.get(args[0]);
    return cancel ? cancel() : Reflect.apply(target, self, args);
  },
};

export function forwardFrames(realm: typeof globalThis): void {
  if (!('happyDOM' in realm)) return;
  forward(realm, 'requestAnimationFrame', requester(realm));
  forward(realm, 'cancelAnimationFrame', canceller);
}
