import { TypeError } from '../platform/builtins.js';
import { badArgument, isThenable, peek, show } from '../platform/index.js';

/** One of our matchers, or a runner's such as `expect.any(Number)`, standing in for a `T`. */
export type StandIn<T> = { asymmetricMatch(actual: unknown): boolean } & (
  { readonly match: (actual: T) => unknown } | { readonly match?: undefined }
);

/** A `T`, with a matcher in place of the whole or of any part. */
export type Expected<T> = T | StandIn<T> | WithStandIns<T> | Unnarrowed<T>;

type WithStandIns<T> =
  T extends ReadonlyMap<infer K, infer V>
    ? ReadonlyMap<Expected<K>, Expected<V>>
    : T extends ReadonlySet<infer E>
      ? ReadonlySet<Expected<E>>
      : T extends PromiseLike<unknown> | ((...args: never[]) => unknown)
        ? never
        : T extends object
          ? { readonly [K in keyof T]: Expected<T[K]> }
          : never;

/** The compiler takes a variable that only a callback assigns to be `null` or `undefined` still. */
type Unnarrowed<T> = [T] extends [null | undefined] ? unknown : never;

export function isStandIn(value: unknown): value is StandIn<unknown> {
  return typeof value === 'object' && typeof peek(value, 'asymmetricMatch') === 'function';
}

/** Whether `value` equals nothing but itself. */
export function isAtom(value: unknown): boolean {
  return typeof value !== 'object' || value === null;
}

/** A promise is unequal to any value, so a negated check of one could never fail. */
export function refusePromise(name: string, value: unknown): void {
  if (!isThenable(value)) return;
  throw badArgument(name, 'a value', value, TypeError, 'Put `await` before it, or use whenReady().');
}

const BRIEF_LENGTH = 240;

/** `value` on one line, to be part of a sentence. */
export function brief(value: unknown): string {
  const text = show(value).replace(/\n\s*/g, ' ');
  return text.length > BRIEF_LENGTH ? `${text.slice(0, BRIEF_LENGTH)}…` : text;
}
