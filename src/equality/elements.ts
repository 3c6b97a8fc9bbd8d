import { JSON, Map, Object, Set } from '../platform/builtins.js';
import { peek } from '../platform/index.js';
import { isAtom, isStandIn } from './expected.js';

/** How two values are compared. */
export interface Equality {
  equals(actual: unknown, expected: unknown): boolean;
  readonly tolerance: number;
  /** Whether a matcher or a tolerance has had a say, so that one expected value may fit several unequal ones. */
  readonly isLoose: boolean;
}

const KEYS_TO_INDEX = 8;

/** The elements of a collection, indexed so that looking up many values does not take quadratic time. */
export class Elements {
  readonly #values: readonly unknown[];
  readonly #equality: Equality;
  readonly #indexes = new Map<string, Map<unknown, number[]>>();

  constructor(values: readonly unknown[], equality: Equality) {
    this.#values = values;
    this.#equality = equality;
  }

  has(expected: unknown): boolean {
    return this.#candidates(expected).some((position) => this.#fits(position, expected));
  }

  positionsOf(expected: unknown): number[] {
    return this.#candidates(expected).filter((position) => this.#fits(position, expected));
  }

  /** Gives as many of `expected` as possible an element of their own, and returns what is left on each side. */
  pairWith(expected: readonly unknown[]): { missing: unknown[]; extra: unknown[] } {
    const partners = new Map<number, unknown>();
    const firstFree = new Map<readonly number[], number>();

    const takeFree = (value: unknown): boolean => {
      const candidates = this.#candidates(value);
      let at = firstFree.get(candidates) ?? 0;
      while (partners.has(candidates[at] as number)) at++;
      firstFree.set(candidates, at);
      for (; at < candidates.length; at++) {
        const position = candidates[at] as number;
        if (!partners.has(position) && this.#fits(position, value)) return Boolean(partners.set(position, value));
      }
      return false;
    };

    // A matcher may have taken the one element that fits `value`, when another would have served it as well.
    const displace = (value: unknown, tried: Set<number>): boolean =>
      this.#candidates(value).some((position) => {
        const rival = partners.get(position);
        if (tried.has(position) || this.#isExact(rival) || !this.#fits(position, value)) return false;
        tried.add(position);
        return (takeFree(rival) || displace(rival, tried)) && partners.set(position, value);
      });

    const missing = [
      ...expected.filter((value) => this.#isExact(value) && !takeFree(value)),
      ...expected.filter(
        (value) => !this.#isExact(value) && !takeFree(value) && !(this.#equality.isLoose && displace(value, new Set())),
      ),
    ];
    return { missing, extra: this.#values.filter((_, position) => !partners.has(position)) };
  }

  #fits(position: number, expected: unknown): boolean {
    return this.#equality.equals(this.#values[position], expected);
  }

  #isExact(value: unknown): boolean {
    return isAtom(value) && !(typeof value === 'number' && this.#equality.tolerance > 0);
  }

  /** The positions at which `expected` can be. An object is looked up by its primitive fields. */
  #candidates(expected: unknown): readonly number[] {
    if (this.#isExact(expected)) return this.#lookUp('', (value) => value, expected);
    const keys = (isAtom(expected) || isStandIn(expected) ? [] : Object.keys(expected as object))
      .filter((key) => this.#isExact(peek(expected, key)))
      .slice(0, KEYS_TO_INDEX);
    const fieldsOf = (value: unknown): string =>
      keys.map((key) => (isAtom(peek(value, key)) ? String(peek(value, key)) : '')).join();
    return this.#lookUp(JSON.stringify(keys), fieldsOf, expected);
  }

  #lookUp(indexName: string, keyOf: (value: unknown) => unknown, expected: unknown): readonly number[] {
    let index = this.#indexes.get(indexName);
    if (!index) {
      this.#indexes.set(indexName, (index = new Map<unknown, number[]>()));
      for (const [position, value] of this.#values.entries()) {
        const key = keyOf(value);
        if (!index.get(key)?.push(position)) index.set(key, [position]);
      }
    }
    return index.get(keyOf(expected)) ?? [];
  }
}
