import type { Cause } from './cause.js';
import { chanceCause } from './chance/cause.js';
import { dateCause } from './dates/cause.js';
import { delayCause } from './delays/cause.js';
import { machineCause } from './machine/cause.js';
import { leftoverCause } from './neighbours/cause.js';
import { orderCause } from './order/cause.js';
import { portCause } from './ports/cause.js';
import type { Variation } from './variation.js';

/** The first that owns a variation explains it. */
export const causes: readonly Cause[] = [
  portCause,
  leftoverCause,
  orderCause,
  delayCause,
  dateCause,
  machineCause,
  chanceCause,
];

export function causeOf(variation: Variation): Cause | undefined {
  return causes.find((cause) => cause.owns(variation));
}
