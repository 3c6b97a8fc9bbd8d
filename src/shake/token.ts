// The token of `--replay`, which users keep: `v1.<file>.<test>.<delay>`, with a further `.<delay>` for each other one.
// A delay is `<spot>-<visit>-<milliseconds>`. The ids are hashes in base 36, and hold no path of the machine.
import { RangeError } from '../platform/builtins.js';
import { badArgument } from '../platform/index.js';
import type { Discovery } from './test-search.js';

export type Token = Pick<Discovery, 'file' | 'test' | 'trial'>;

const FORMAT = /^v1\.([\da-z]+)\.([\da-z]+)((?:\.[\da-z]+-\d{1,6}-[1-9]\d{0,3})+)$/;

export function formatToken({ file, test, trial }: Token): string {
  return ['v1', file, test, ...trial.map(({ spot, visit, time }) => `${spot}-${visit}-${time}`)].join('.');
}

export function parseToken(name: string, text: string): Token {
  const [, file, test, delays] = FORMAT.exec(text) ?? [];
  if (!file || !test || !delays)
    throw badArgument(name, 'a token that --shake has printed', text, RangeError, adviceOn(text));
  const trial = delays
    .slice(1)
    .split('.')
    .map((delay) => delay.split('-'))
    .map(([spot = '', visit, time]) => ({ spot, visit: Number(visit), time: Number(time) }));
  return { file, test, trial };
}

function adviceOn(text: string): string {
  if (/^v\d+:/.test(text)) return 'That is a value for the `replay` option of explore().';
  return /^v(?!1\.)\d+\./.test(text) ? 'It comes from a later version of whenready.' : '';
}
