import { Date, RangeError, TypeError } from '../platform/builtins.js';
import { badArgument, types } from '../platform/index.js';

/** A `Date`, milliseconds since 1970, or a string that `Date` can parse. */
export type Instant = Date | number | string;

/** Converts the argument called `name`, or throws an error that names it. */
export function toEpoch(name: string, instant: unknown): number {
  const isRightKind = types.isDate(instant) || typeof instant === 'number' || typeof instant === 'string';
  const epoch = isRightKind ? new Date(instant).getTime() : NaN;
  if (!Number.isNaN(epoch)) return epoch;
  const expected = "a valid Date, milliseconds since 1970, or a string like '2030-01-01T00:00:00Z'";
  throw badArgument(name, expected, instant, isRightKind ? RangeError : TypeError);
}
