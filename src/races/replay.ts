// The value for `replay`, which users keep: `v1:<choices>:<signature>:<promisers>`, with numbers in base 36.
// - choices: `step.choice` for each step that was not the usual one, joined by commas;
// - signature: that of the last of those steps;
// - promisers: those of the plan, joined by commas.
import { Map, RangeError, Set, TypeError } from '../runtime/builtins.js';
import { badArgument } from '../runtime/index.js';
import { type Step, usualChoice } from './steps.js';

const FORMAT = /^v1:((?:\w+\.\w+(?:,\w+\.\w+)*)?):(\w*):((?:\w+(?:,\w+)*)?)$/;

export interface Replay {
  readonly choices: ReadonlyMap<number, number>;
  readonly promisers: ReadonlySet<number>;
  /** Whether a run has come to the same choices as the one that this was made from. */
  fits(steps: readonly Step[]): boolean;
}

export function toReplay(steps: readonly Step[], promisers: ReadonlySet<number>): string {
  const unusual = [...steps.entries()].filter(([, step]) => step.choice !== usualChoice(step));
  const choices = unusual.map(([index, { choice }]) => `${index.toString(36)}.${choice.toString(36)}`);
  const signature = unusual.at(-1)?.[1].signature.toString(36) ?? '';
  return `v1:${choices.join()}:${signature}:${[...promisers].map((key) => key.toString(36)).join()}`;
}

export function parseReplay(name: string, value: unknown): Replay {
  const [, choicesText, signature = '', promisers = ''] = (typeof value === 'string' && FORMAT.exec(value)) || [];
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
    promisers: new Set(numbers(promisers, ',')),
    fits: (steps) => last === undefined || steps[last]?.signature === parseInt(signature, 36),
  };
}
