import { Math, Object, RangeError, TypeError } from '../platform/builtins.js';
import { badArgument } from '../platform/index.js';

const UNITS = { d: 86_400_000, h: 3_600_000, m: 60_000, s: 1000, ms: 1 } as const;

/** A number with a unit: `'150ms'`, `'2s'`, `'5m'`, `'1h'`, `'3d'`. */
export type DurationWithUnit = `${number}${keyof typeof UNITS}`;

/** Milliseconds, or a number with a unit: `'150ms'`, `'2s'`, `'5m'`, `'1h'`, `'3d'`. Zero and `Infinity` are valid. */
export type Duration = number | DurationWithUnit;

const EXPECTED = "milliseconds from 0 to Infinity, or a string like '150ms', '2s', '5m', '1h' or '3d'";
const WITH_UNIT = /^((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)(ms|[smhd])$/;

/** Converts the argument called `name`, or throws an error that names it. */
export function toMilliseconds(name: string, duration: unknown): number {
  if (typeof duration === 'number' && duration >= 0) return duration;
  const [, amount, unit] = (typeof duration === 'string' && WITH_UNIT.exec(duration)) || [];
  // Rounding undoes binary fractions: 1.1 * 1000 is 1100.0000000000002.
  if (unit) return Number((Number(amount) * UNITS[unit as keyof typeof UNITS]).toPrecision(15));
  const isRightKind = typeof duration === 'number' || typeof duration === 'string';
  throw badArgument(name, EXPECTED, duration, isRightKind ? RangeError : TypeError);
}

/** Milliseconds as a user would write them: `150ms`, `1.5s`, `2h`. */
export function formatDuration(milliseconds: number): string {
  if (milliseconds === Infinity) return 'Infinity';
  const rounded = Math.round(milliseconds);
  const fit = Object.entries(UNITS).find(([, size]) => rounded >= size && (rounded * 10) % size === 0);
  return fit ? `${rounded / fit[1]}${fit[0]}` : `${rounded}ms`;
}
