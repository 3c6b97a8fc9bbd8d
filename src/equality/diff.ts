import { Array, Math, Object } from '../platform/builtins.js';
import { isPlain, peek, types } from '../platform/index.js';
import { absent, type Pair, pathOf } from './comparison.js';
import { brief, isAtom, isStandIn } from './expected.js';

/** The two values that a reporter is to draw a diff of. */
export interface Diff {
  readonly actual: unknown;
  readonly expected: unknown;
}

/** Drawing a diff takes quadratic time, so larger values are narrowed down. Ten characters count as one value. */
const DIFF_BUDGET = 1000;
const ELEMENTS_AROUND = 10;
const CHARACTERS_AROUND = 60;

/** Where two values differ, to follow "a did not equal b". Empty when that says it all. */
export function locateDifference(difference: Pair): string {
  const { actual, expected, outer } = difference;
  const isLongText = typeof actual === 'string' && typeof expected === 'string' && actual.length > CHARACTERS_AROUND;
  if (!outer && !isLongText) return '';
  const side = (value: unknown): string => (value === absent ? 'nothing' : brief(value));
  const at = isLongText ? firstUnequalIndex(actual, expected) : 0;
  const [got, wanted] = [actual, expected].map((value) =>
    side(isLongText ? around(value, at, CHARACTERS_AROUND) : value),
  );
  const place = [pathOf(difference), isLongText && `character ${at}`].filter(Boolean).join(', ');
  return ` (at ${place}: ${got} instead of ${wanted})`;
}

/** The largest part around `difference` that is small enough to draw. */
export function diffAround(difference: Pair): Diff | undefined {
  const { actual, expected } = difference;
  const isText = typeof actual === 'string' && typeof expected === 'string';
  let best = isText ? excerpt(difference, firstUnequalIndex(actual, expected), CHARACTERS_AROUND * 10) : undefined;
  for (let pair: Pair | undefined = difference, key: unknown; pair; { key, outer: pair } = pair) {
    if (pair.actual === absent || pair.expected === absent) continue;
    if (isSmall(pair)) {
      best = pair;
      continue;
    }
    const isList = typeof key === 'number' && (Array.isArray(pair.actual) || types.isTypedArray(pair.actual));
    const stretch = isList && excerpt(pair, key as number, ELEMENTS_AROUND);
    if (stretch && isSmall(stretch)) best = stretch;
    break;
  }
  return best && { actual: best.actual, expected: withoutMetMatchers(best.actual, best.expected) };
}

function firstUnequalIndex(actual: string, expected: string): number {
  let index = 0;
  while (index < actual.length && actual[index] === expected[index]) index++;
  return index;
}

function around(list: unknown, index: number, reach: number): unknown {
  return (list as string | unknown[]).slice(Math.max(0, index - reach), index + reach);
}

function excerpt({ actual, expected }: Diff, index: number, reach: number): Diff {
  return { actual: around(actual, index, reach), expected: around(expected, index, reach) };
}

function isSmall({ actual, expected }: Diff): boolean {
  let budget = 2 * DIFF_BUDGET;
  const spend = (value: unknown, ancestors: readonly unknown[]): boolean => {
    budget -= typeof value === 'string' ? 1 + value.length / 10 : 1;
    if (budget < 0 || isAtom(value) || ancestors.includes(value)) return budget >= 0;
    if (ArrayBuffer.isView(value) || types.isAnyArrayBuffer(value)) return (budget -= value.byteLength) >= 0;
    const parts: unknown[] = types.isMap(value) || types.isSet(value) ? [...value] : Object.values(value as object);
    const path = [...ancestors, value];
    return parts.every((part) => spend(part, path));
  };
  try {
    return spend(actual, []) && spend(expected, []);
  } catch {
    // A getter threw, and would do so in the reporter too.
    return false;
  }
}

/** A matcher that is satisfied is no difference, so the value that satisfied it takes its place. */
function withoutMetMatchers(actual: unknown, expected: unknown, ancestors: readonly unknown[] = []): unknown {
  if (isStandIn(expected)) return expected.asymmetricMatch(actual) ? actual : expected;
  if (isAtom(actual) || isAtom(expected) || ancestors.includes(expected)) return expected;
  if (!Array.isArray(expected) && !isPlain(expected)) return expected;
  const changes = Object.entries(expected as object).flatMap(([key, part]: [string, unknown]) => {
    if (!Object.hasOwn(actual as object, key)) return [];
    const shown = withoutMetMatchers(peek(actual, key), part, [...ancestors, expected]);
    return Object.is(shown, part) ? [] : [[key, shown] as const];
  });
  if (changes.length === 0) return expected;
  return Object.assign(Array.isArray(expected) ? [] : {}, expected, Object.fromEntries(changes));
}
