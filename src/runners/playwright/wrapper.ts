// Playwright gives each step and error the first place in its stack that is not its own. An ordinary wrapper would become
// the place of every call, so this one is compiled as a script inside Playwright's folder.
import { join, Script } from '../../node/builtins.js';
import { Proxy, Reflect } from '../../platform/builtins.js';
import { type Callable, catchingFaults } from '../../platform/index.js';

/** What to do when a call has ended. */
export interface CallEnd {
  /** Gives what the caller is to get. */
  returned(result: unknown): unknown;
  threw?(error: unknown): void;
}

/** Hears of a call before it is made. The caller's frame is the first below `above`. */
export type CallObserver = (above: Callable) => CallEnd | undefined;

export type Wrap = <F extends Callable>(target: F, observer: CallObserver) => F;

// With no trap, a call that is not observed gets no frame at all. Playwright names an error after the outermost of its own
// calls that follow each other in the stack.
const HANDLER = `(call, observe) => Object.defineProperty({}, 'apply', {
  get: function findTrap() {
    const end = observe(findTrap);
    return end && ((target, self, args) => {
      let result;
      try {
        result = call(target, self, args);
      } catch (error) {
        end.threw?.(error);
        throw error;
      }
      return end.returned(result);
    });
  },
})`;

export function createWrapper(folder: string): Wrap {
  const script = new Script(HANDLER, { filename: join(folder, 'lib', 'whenready-wrapper.js') });
  const handlerFor = script.runInThisContext() as (call: Callable, observe: CallObserver) => ProxyHandler<Callable>;
  return <F extends Callable>(target: F, observer: CallObserver): F =>
    new Proxy<F>(
      target,
      handlerFor(Reflect.apply, (above) => catchingFaults(() => observer(above))),
    );
}
