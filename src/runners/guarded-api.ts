import { Array, Object, Proxy, Reflect } from '../platform/builtins.js';
import { badArgument, type Callable, captureTrace } from '../platform/index.js';
import { declaring, REGISTRATION_DEPTH } from '../time/declaring.js';
import type { TestOptions } from '../time/test-options.js';

/** Calls the runner for a test that has an options argument. `args` are those of the user's call without it. */
export type PassOptions = (
  register: (...args: unknown[]) => unknown,
  args: unknown[],
  options: object,
  at: number,
) => unknown;

/** A near miss of `clock` or `patience`. No runner has an option that starts like this. */
const MISSPELT = /^(?:cl[ock]|pat[ie])/i;

/** For runners that take an options argument themselves, and ignore what they do not know in it. */
export const passOptionsOn: PassOptions = (register, args, options, at) => {
  if (Object.keys(options).some((key) => MISSPELT.test(key))) {
    throw badArgument('options', "an object with any of { clock, patience, now } and the runner's own", options);
  }
  return register(...args.toSpliced(at, 0, options));
};

/**
 * A runner's `test`, with all its members and whatever they return (`test.only`, `test.each(rows)`), made to guard the
 * tests that it registers and to accept our options.
 */
export function guardApi<Api extends Callable>(api: Api, passOptions: PassOptions, owner?: unknown): Api {
  function apply(target: Api, _self: unknown, args: unknown[]): unknown {
    const register = (...given: unknown[]): unknown => Reflect.apply(target, owner, given);
    const at = optionsIndex(args);
    const { clock, now, patience, ...others } = (args[at] ?? {}) as TestOptions;
    const result = declaring(captureTrace(apply, REGISTRATION_DEPTH).userSites, { clock, now, patience }, () =>
      at < 0 ? register(...args) : passOptions(register, args.toSpliced(at, 1), others, at),
    );
    return typeof result === 'function' ? guardApi(result as Callable, passOptions) : result;
  }
  return new Proxy(api, {
    apply,
    get(target, key) {
      const member: unknown = Reflect.get(target, key);
      const isApi = typeof member === 'function' && !(key in Function.prototype);
      return isApi ? guardApi(member as Callable, passOptions, target) : member;
    },
  });
}

/** Options come directly before the body, and a name may come before them. */
function optionsIndex(args: readonly unknown[]): number {
  const at = typeof args[2] === 'function' ? 1 : 0;
  const isRecord = typeof args[at] === 'object' && args[at] !== null && !Array.isArray(args[at]);
  return isRecord && typeof args[at + 1] === 'function' ? at : -1;
}
