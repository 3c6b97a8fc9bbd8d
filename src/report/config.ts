import { resolve } from '../node/builtins.js';
import { RangeError } from '../platform/builtins.js';
import { badArgument, checkOneOf } from '../platform/index.js';
import type { SettingsLayer } from '../scope/index.js';
import { toMilliseconds } from '../time/duration.js';

export const reporterNames = ['text', 'json', 'github', 'gitlab', 'sarif'] as const;

export const variables = ['timing', 'date', 'random', 'order'] as const;

/** Something that `--shake` varies. */
export type Variable = (typeof variables)[number];

export interface ReporterChoice {
  readonly name: (typeof reporterNames)[number];
  /** An absolute path. */
  readonly file: string | undefined;
}

/** The config file, checked. */
export interface Config {
  /** What it sets for a test file, or with none for all files. Later layers win. */
  layersFor(file: string | undefined): SettingsLayer[];
  /** Whether it puts any file on the shared clock. */
  readonly hasVirtualClock: boolean;
  readonly reporters: readonly ReporterChoice[] | undefined;
  readonly shake: { readonly budget: number | undefined; readonly vary: readonly Variable[] | undefined };
}

/** Reads `<name>[=<file>]`, the value of the option called `option`. A path is relative to `folder`. */
export function parseReporter(option: string, text: string, folder: string): ReporterChoice {
  const [, name, file] = /^([^=]*)(?:=(.*))?$/s.exec(text) ?? [];
  checkOneOf(option, name, reporterNames);
  if (file === '' || (file === undefined && name !== 'text' && name !== 'github')) {
    const advice = `The runner owns the output, so name one, as in ${name}=reports/whenready.${name === 'sarif' ? name : 'json'}.`;
    throw badArgument(option, 'followed by a file', text, RangeError, advice);
  }
  return { name, file: file === undefined ? undefined : resolve(folder, file) };
}

export function parseBudget(name: string, text: unknown): number {
  if (typeof text === 'string' && /^(?=.*[1-9])\d*\.?\d+(?:ms|[smh])$/.test(text)) return toMilliseconds(name, text);
  throw badArgument(name, "a time above 0 with a unit, such as '90s' or '5m'", text, RangeError);
}
