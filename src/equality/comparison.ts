// Deep equality, for the matchers and the probes. Begin here, with the walk over two values. `diff.ts` turns the first
// difference into a message.
import { Array, Map, Math, Object, Reflect, Set } from '../platform/builtins.js';
import { type Class, isError, isInstance, isPlain, isThenable, peek, types } from '../platform/index.js';
import { Elements, type Equality } from './elements.js';
import { brief, isAtom, isStandIn, refusePromise } from './expected.js';
import { visibleStateOf } from './hidden-state.js';

/** Stands for the side of a pair that has no such property, element or entry. */
export const absent: unique symbol = Symbol('absent');

/** Two values that have to be equal, and the way to them from the two that are being compared. */
export interface Pair {
  readonly actual: unknown;
  readonly expected: unknown;
  readonly outer?: Pair;
  /** The property, index or map key in `outer`. */
  readonly key?: unknown;
}

/** Deep equality. It keeps its own stack, so that a long linked list cannot overflow the real one. */
export class Comparison implements Equality {
  readonly tolerance: number;
  isLoose: boolean;
  /** For each comparison under way, the pairs that it has met. Meeting one again is a cycle, and adds nothing. */
  readonly #met: Map<unknown, Set<unknown>>[] = [];
  readonly #isLiteral: boolean;

  /** Taken `'literally'`, a matcher or a promise is just an object that equals itself alone. */
  constructor(tolerance = 0, manner?: 'literally') {
    this.#isLiteral = manner === 'literally';
    this.tolerance = tolerance;
    this.isLoose = tolerance > 0;
  }

  equals(actual: unknown, expected: unknown): boolean {
    return actual === expected || this.firstDifference(actual, expected) === undefined;
  }

  /** The first innermost pair that is unequal. */
  firstDifference(actual: unknown, expected: unknown): Pair | undefined {
    const waiting: Pair[] = [{ actual, expected }];
    this.#met.push(new Map());
    try {
      for (let pair; (pair = waiting.pop());) {
        const parts = this.#compare(pair);
        if (parts === false) return pair;
        if (parts !== true) for (const part of parts.reverse()) waiting.push(part);
      }
      return undefined;
    } finally {
      this.#met.pop();
    }
  }

  /** The verdict on `pair`, or the pairs on which it depends. */
  #compare(pair: Pair): boolean | Pair[] {
    const { actual, expected } = pair;
    if (actual === expected || Object.is(actual, expected)) return true;
    if (actual === absent || expected === absent) return false;
    if (this.#isLiteral && [actual, expected].some((side) => isStandIn(side) || isThenable(side))) return false;
    if (isStandIn(expected)) {
      this.isLoose = true;
      return expected.asymmetricMatch(actual);
    }
    if (typeof actual === 'number' && typeof expected === 'number') {
      return expected - this.tolerance <= actual && actual <= expected + this.tolerance;
    }
    if (isThenable(actual) && expected !== undefined && expected !== null && !isThenable(expected)) {
      refusePromise(`actual${pathOf(pair)}`, actual);
    }
    if (isAtom(actual) || isAtom(expected) || !isSameClass(actual as object, expected as object)) return false;
    return this.#hasMet(pair) || this.#compareObjects(actual as object, expected as object, pair);
  }

  #hasMet({ actual, expected }: Pair): boolean {
    if (this.#met.some((met) => met.get(actual)?.has(expected))) return true;
    const met = this.#met.at(-1);
    met?.set(actual, (met.get(actual) ?? new Set()).add(expected));
    return false;
  }

  #compareObjects(actual: object, expected: object, outer: Pair): boolean | Pair[] {
    if (types.isTypedArray(actual)) return elementPairs(actual, expected as ArrayLike<unknown>, outer);
    const contents = this.#compareContents(actual, expected, outer);
    if (contents === false) return false;
    if (contents) return [...contents, ...fieldPairs(actual, expected, outer)];

    // Reading an iterator would use it up.
    if (isThenable(actual) || (Symbol.iterator in actual && typeof peek(actual, 'next') === 'function')) return false;
    if (isPlain(actual)) return fieldPairs(actual, expected, outer);
    if (Object.keys(actual).length > 0 || Object.keys(expected).length > 0) {
      const fields = fieldPairs(actual, expected, outer);
      if (!(Symbol.iterator in actual)) return fields;
      return [
        ...elementPairs([...(actual as Iterable<unknown>)], [...(expected as Iterable<unknown>)], outer),
        ...fields,
      ];
    }
    const states = [visibleStateOf(actual), visibleStateOf(expected)] as const;
    if (states.every((state) => isPlain(state))) {
      return fieldPairs(states[0] as object, states[1] as object, outer);
    }
    return states[0] !== undefined && this.equals(...states);
  }

  /** What a built-in object holds apart from its fields. `undefined` for any other object. */
  #compareContents(actual: object, expected: object, outer: Pair): false | Pair[] | undefined {
    if (Array.isArray(actual)) return elementPairs(actual, expected as unknown[], outer);
    if (types.isMap(actual)) return types.isMap(expected) && this.#entryPairs(actual, expected, outer);
    if (types.isSet(actual)) return types.isSet(expected) && this.#isSameBag([...actual], [...expected]) && [];
    if (types.isDate(actual) || types.isBoxedPrimitive(actual)) {
      return Object.is(actual.valueOf(), expected.valueOf()) && [];
    }
    if (types.isRegExp(actual)) return types.isRegExp(expected) && String(actual) === String(expected) && [];
    if (types.isAnyArrayBuffer(actual) || types.isDataView(actual)) {
      return elementPairs(bytesOf(actual), bytesOf(expected as typeof actual), outer);
    }
    if (!isError(actual)) return undefined;
    return ERROR_FIELDS.map((key) => ({ actual: peek(actual, key), expected: peek(expected, key), outer, key }));
  }

  #entryPairs(actual: ReadonlyMap<unknown, unknown>, expected: typeof actual, outer: Pair): false | Pair[] {
    const valueIn = (map: typeof actual, key: unknown): unknown => (map.has(key) ? map.get(key) : absent);
    // An object as a key has to be searched for, since an equal one will do.
    const toFind = [...expected].filter(([key]) => !isAtom(key));
    const others = [...actual].filter(([key]) => !isAtom(key) || !expected.has(key));
    if (toFind.length > 0 && !this.#isSameBag(others, toFind)) return false;
    const keys = [...[...expected.keys()].filter(isAtom), ...(toFind.length > 0 ? [] : others.map(([key]) => key))];
    return keys.map((key) => ({ actual: valueIn(actual, key), expected: valueIn(expected, key), outer, key }));
  }

  #isSameBag(actual: unknown[], expected: unknown[]): boolean {
    return actual.length === expected.length && new Elements(actual, this).pairWith(expected).missing.length === 0;
  }
}

const ERROR_FIELDS = ['name', 'message', 'cause', 'errors'];

function classOf(value: object): unknown {
  return peek(Object.getPrototypeOf(value), 'constructor') ?? Object;
}

function isSameClass(actual: object, expected: object): boolean {
  const [ours, theirs] = [classOf(actual), classOf(expected)];
  if (ours === theirs || (isPlain(actual) && isPlain(expected))) return true;
  if (typeof ours !== 'function' || typeof theirs !== 'function') return false;
  return isInstance(actual, theirs as Class<unknown>) && isInstance(expected, ours as Class<unknown>);
}

function bytesOf(value: ArrayBufferLike | DataView): Uint8Array {
  return 'buffer' in value ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength) : new Uint8Array(value);
}

function elementPairs(actual: ArrayLike<unknown>, expected: ArrayLike<unknown>, outer: Pair): Pair[] {
  const pairs: Pair[] = [];
  const common = Math.min(actual.length, expected.length);
  for (let key = 0; key < common; key++) {
    if (actual[key] !== expected[key]) pairs.push({ actual: actual[key], expected: expected[key], outer, key });
  }
  if (actual.length > common) pairs.push({ actual: actual[common], expected: absent, outer, key: common });
  if (expected.length > common) pairs.push({ actual: absent, expected: expected[common], outer, key: common });
  return pairs;
}

function hasField(value: object, key: PropertyKey): boolean {
  return Object.prototype.propertyIsEnumerable.call(value, key);
}

/** The own enumerable properties, less those that count as contents. */
function fieldsOf(value: object): PropertyKey[] {
  const keys = Reflect.ownKeys(value).filter((key) => hasField(value, key));
  if (Array.isArray(value)) return keys.filter((key) => typeof key === 'symbol' || !/^\d+$/.test(key));
  return isError(value) ? keys.filter((key) => key !== 'stack' && !ERROR_FIELDS.includes(key as string)) : keys;
}

function fieldPairs(actual: object, expected: object, outer: Pair): Pair[] {
  const read = (value: object, key: PropertyKey): unknown => (hasField(value, key) ? Reflect.get(value, key) : absent);
  const keys = [...fieldsOf(expected), ...fieldsOf(actual).filter((key) => !hasField(expected, key))];
  return keys.map((key) => ({ actual: read(actual, key), expected: read(expected, key), outer, key }));
}

/** The way to `pair` as code: `.users[2].name`. */
export function pathOf(pair: Pair): string {
  const steps: string[] = [];
  for (let { outer, key } = pair; outer; { outer, key } = outer) {
    if (types.isMap(outer.actual)) steps.push(`.get(${brief(key)})`);
    else steps.push(typeof key === 'string' && /^[a-z_$][\w$]*$/i.test(key) ? `.${key}` : `[${brief(key)}]`);
  }
  steps.reverse();
  return steps.length > 20 ? `${steps.slice(0, 10).join('')} … ${steps.slice(-10).join('')}` : steps.join('');
}
