import { Object, TypeError } from '../platform/builtins.js';
import { badArgument, checkFunction, checkOptions } from '../platform/index.js';
import { contextPatience, currentScope, runInContext, settingsOf, timeScale } from '../scope/index.js';
import type { Patience } from '../scope/settings.js';
import { type Duration, type DurationWithUnit, formatDuration, toMilliseconds } from './duration.js';

/** How long to wait, and how often to look. A field that is left out comes from the nearest setting that has it. */
export interface PatienceConfig {
  /** When to give up. The default is 1 s. */
  readonly timeout?: Duration | undefined;
  /** The pause between two attempts of `eventually` or `consistently`. The default is 15 ms. */
  readonly interval?: Duration | undefined;
}

/** The patience of one call. A bare timeout needs its unit, since a number there could as well be an expected value. */
export type CallPatience = PatienceConfig | DurationWithUnit;

export const defaultPatience: Patience = { timeout: 1000, interval: 15 };

/** Patience for tests that cross a network or a process: 15 s, looking every 150 ms. */
export const integrationPatience: { readonly timeout: number; readonly interval: number } = Object.freeze({
  timeout: 15_000,
  interval: 150,
});

/** Checks the argument called `name`, and keeps only the fields that it sets. A bare duration is the timeout. */
export function parsePatience(name: string, config: PatienceConfig | Duration | undefined): Partial<Patience> {
  if (config === undefined) return {};
  if (typeof config === 'number' || typeof config === 'string') return { timeout: toMilliseconds(name, config) };
  checkOptions(name, config, ['timeout', 'interval']);
  const { timeout, interval } = config;
  return {
    ...(timeout !== undefined && { timeout: toMilliseconds(`${name}.timeout`, timeout) }),
    ...(interval !== undefined && { interval: toMilliseconds(`${name}.interval`, interval) }),
  };
}

/** The patience in force for one call, stretched by the time scale. */
export function resolvePatience(config: CallPatience | undefined, name = 'patience'): Patience {
  if (typeof config === 'number') {
    const advice = `For a bare timeout, give its unit: '${String(config)}ms'.`;
    throw badArgument(name, 'an object with any of { timeout, interval }', config, TypeError, advice);
  }
  const { timeout, interval } = {
    ...defaultPatience,
    ...(currentScope()?.settings ?? settingsOf(globalThis)).patience,
    ...contextPatience(),
    ...parsePatience(name, config),
  };
  const scale = timeScale();
  return { timeout: timeout * scale, interval: interval * scale };
}

/** A timeout for a message, which owns up to the time scale. */
export function formatTimeout({ timeout }: Patience): string {
  const scale = timeScale();
  return `${formatDuration(timeout)}${scale === 1 ? '' : ` (at WHENREADY_TIME_SCALE=${scale})`}`;
}

/**
 * Runs `body`, and everything that it starts, with other patience.
 *
 * @example
 * await withPatience(integrationPatience, () => eventually(() => database.isUp()));
 */
export function withPatience<T>(config: PatienceConfig | Duration, body: () => T): T {
  if (config === undefined) checkOptions('config', config, ['timeout', 'interval']);
  const patience = parsePatience('config', config);
  checkFunction('body', body);
  return runInContext(currentScope(), { ...contextPatience(), ...patience }, body);
}
