// The token of `--replay`, which users keep. Its ids are hashes in base 36, and hold no path of the machine.
// - For delays it is `v1.<file>.<test>.<delay>`, with a further `.<delay>` for each other one. A delay is
//   `<spot>-<visit>-<milliseconds>`.
// - For anything else it is `v2.<file>.<test>.<variation>`, with the variation's JSON in base64url.
import { builtinModule } from '../node/index.js';
import { Array, JSON, Object, RangeError } from '../platform/builtins.js';
import { badArgument, peek } from '../platform/index.js';
import type { Variation } from './variation.js';

export interface Token {
  readonly file: string;
  readonly test: string;
  readonly variation: Variation;
}

const FORMAT =
  /^v(?:1\.([\da-z]+)\.([\da-z]+)((?:\.[\da-z]+-\d{1,6}-[1-9]\d{0,3})+)|2\.([\da-z]+)\.([\da-z]+)\.([\w-]+))$/;

/** With more tests than this before the one that fails, all of them run. */
const MOST_IDS = 8;

const { Buffer: Bytes } = builtinModule('node:buffer');

export function formatToken({ file, test, variation }: Token): string {
  const { delays, ...rest } = variation;
  if (delays && Object.keys(rest).length === 0)
    return ['v1', file, test, ...delays.map(({ spot, visit, time }) => `${spot}-${visit}-${time}`)].join('.');
  const kept = (variation.after?.length ?? 0) > MOST_IDS ? { ...variation, after: undefined } : variation;
  return ['v2', file, test, Bytes.from(JSON.stringify(kept)).toString('base64url')].join('.');
}

export function parseToken(name: string, text: string): Token {
  const [file, test, rest] = FORMAT.exec(text)?.slice(1).filter(Boolean) ?? [];
  const variation = rest && (text.startsWith('v1') ? delaysIn(rest) : variationIn(rest));
  if (!file || !test || !variation)
    throw badArgument(name, 'a token that --shake has printed', text, RangeError, adviceOn(text));
  return { file, test, variation };
}

function delaysIn(text: string): Variation {
  const delays = text
    .slice(1)
    .split('.')
    .map((delay) => delay.split('-'));
  return { delays: delays.map(([spot = '', visit, time]) => ({ spot, visit: Number(visit), time: Number(time) })) };
}

type Check = (value: unknown) => boolean;

const upTo =
  (most: number): Check =>
  (value) =>
    typeof value === 'number' && value >= 0 && value <= most;
const matching =
  (pattern: RegExp): Check =>
  (value) =>
    typeof value === 'string' && pattern.test(value);
const listOf =
  (check: Check): Check =>
  (value) =>
    Array.isArray(value) && value.every(check);
const isId = matching(/^[\da-z]+$/);
const areDelays = listOf(
  (each) => isId(peek(each, 'spot')) && upTo(1e6)(peek(each, 'visit')) && upTo(1e4)(peek(each, 'time')),
);

const CHECKS: Record<keyof Variation, Check> = {
  delays: areDelays,
  clock: matching(/^(?:still|ticking)$/),
  early: upTo(1e6),
  phase: upTo(999),
  zone: matching(/^[\w/+-]+$/),
  moment: upTo(1e14),
  seed: upTo(Number.MAX_SAFE_INTEGER),
  draw: (value) => isId(peek(value, 'spot')) && upTo(1)(peek(value, 'value')),
  repeats: upTo(1000),
  isReversed: (value) => value === true,
  after: listOf(isId),
  overlap: upTo(9),
  landsAt: upTo(1e5),
  neighbour: (value) => isId(peek(value, 'test')) && areDelays(peek(value, 'delays') ?? []),
  port: upTo(65_535),
};

function variationIn(text: string): Variation | undefined {
  try {
    const value: unknown = JSON.parse(Bytes.from(text, 'base64url').toString());
    const fits = ([key, member]: [string, unknown]): boolean =>
      Object.hasOwn(CHECKS, key) && CHECKS[key as keyof Variation](member);
    return typeof value === 'object' && value && Object.entries(value).every(fits) ? value : undefined;
  } catch {
    return undefined;
  }
}

function adviceOn(text: string): string {
  if (/^v\d+:/.test(text)) return 'That is a value for the `replay` option of explore().';
  return /^v(?![12]\.)\d+\./.test(text) ? 'It comes from a later version of whenready.' : '';
}
