import { isAtom } from '../equality/expected.js';
import { Object, Reflect, WeakMap } from '../platform/builtins.js';
import { isIterable, peek } from '../platform/index.js';
import { wrongKind } from './refusals.js';

/** An iterator can be read only once, but `a.and(b)` looks twice. */
const drained = new WeakMap<object, readonly unknown[]>();

/** The elements of `actual`, which has to be iterable. Those of a map are its entries. */
export function elementsOf(matcherName: string, actual: unknown): readonly unknown[] {
  if (!isIterable(actual)) {
    const advice = peek(actual, Symbol.asyncIterator) ? 'Collect its values first, or read it with probe().' : '';
    throw wrongKind(matcherName, 'an array, a set, a map or another iterable', actual, advice);
  }
  if (typeof peek(actual, 'next') !== 'function') return [...actual];
  const elements = drained.get(actual) ?? [...actual];
  drained.set(actual, elements);
  return elements;
}

/** What a message shows for a collection: an iterator says nothing of what it gave. */
export function shown(actual: unknown): unknown {
  return drained.get(actual as object) ?? actual;
}

/** Whether `value` is a `Map` or works like one, as `Headers` and `URLSearchParams` do. */
export function isMapLike(value: unknown): value is ReadonlyMap<unknown, unknown> {
  return ['get', 'has'].every((name) => typeof peek(value, name) === 'function') && isIterable(value);
}

/** The entries of a map, or the own enumerable properties of an object. */
export function entriesOf(matcherName: string, actual: unknown): (readonly [unknown, unknown])[] {
  if (isMapLike(actual)) return [...actual];
  if (isAtom(actual) || isIterable(actual) || !isInspectable(actual as object)) {
    throw wrongKind(matcherName, 'a map or an object', actual);
  }
  const keys = Reflect.ownKeys(actual as object).filter((key) => ({}).propertyIsEnumerable.call(actual, key));
  return keys.map((key) => [key, Reflect.get(actual as object, key)]);
}

/** A `WeakMap`, a `Date` and their like have no properties, whatever they hold. */
function isInspectable(value: object): boolean {
  return Object.keys(value).length > 0 || /Object|Module/.test(Object.prototype.toString.call(value));
}
