// The value for `replay`, which users keep: `v1:<choices>:<signature>:<promiseFunctions>`, with numbers in base 36.
// - choices: `step.choice` for each step that was not the usual one, joined by commas;
// - signature: that of the last of those steps;
// - promiseFunctions: those of the plan, joined by commas.
import { Map, RangeError, Set, TypeError } from '../platform/builtins.js';
import { badArgument } from '../platform/index.js';
import { type OrderStep, usualChoice } from './steps.js';

const FORMAT = /^v1:((?:\w+\.\w+(?:,\w+\.\w+)*)?):(\w*):((?:\w+(?:,\w+)*)?)$/;

export interface Replay {
  readonly choices: ReadonlyMap<number, number>;
  readonly promiseFunctions: ReadonlySet<number>;
  /** Whether a run has come to the same choices as the one that this was made from. */
  fits(steps: readonly OrderStep[]): boolean;
}

export function toReplay(steps: readonly OrderStep[], promiseFunctions: ReadonlySet<number>): string {
  const unusual = [...steps.entries()].filter(([, step]) => step.choice !== usualChoice(step));
  const choices = unusual.map(([index, { choice }]) => `${index.toString(36)}.${choice.toString(36)}`);
  const signature = unusual.at(-1)?.[1].signature.toString(36) ?? '';
  return `v1:${choices.join()}:${signature}:${[...promiseFunctions].map((key) => key.toString(36)).join()}`;
}

export function parseReplay(name: string, value: unknown): Replay {
  const [, choicesText, signature = '', promiseFunctions = ''] =
    (typeof value === 'string' && FORMAT.exec(value)) || [];
  if (choicesText === undefined) {
    const isNewer = typeof value === 'string' && /^v(?!1:)\d+:/.test(value);
    const advice = isNewer ? 'It comes from a later version of whenready.' : '';
    const ErrorClass = typeof value === 'string' ? RangeError : TypeError;
    throw badArgument(name, 'a value that a failure of explore() has given', value, ErrorClass, advice);
  }
  const numbers = (text: string, separator: string): number[] =>
    text ? text.split(separator).map((digits) => parseInt(digits, 36)) : [];
  const choices = new Map(
    (choicesText ? choicesText.split(',') : []).map((pair) => numbers(pair, '.') as [number, number]),
  );
  const last = [...choices.keys()].at(-1);
  return {
    choices,
    promiseFunctions: new Set(numbers(promiseFunctions, ',')),
    fits: (steps) => last === undefined || steps[last]?.signature === parseInt(signature, 36),
  };
}
