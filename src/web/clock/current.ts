// How a forwarder finds the clock and the work of the running code.
import { clockOf, openScope, Scope } from '../../scope/index.js';
import type { WebClock } from './clock.js';
import { RealWork } from './real-work.js';

/** A scope that keeps track of its real work. Every scope of this platform is one. */
export class WorkScope extends Scope {
  readonly work: RealWork = new RealWork(this.settings);
}

export function virtualClockOf(scope: Scope | undefined): WebClock | undefined {
  return clockOf(scope) as WebClock | undefined;
}

export function currentClock(): WebClock | undefined {
  return virtualClockOf(openScope());
}

export function currentWork(): RealWork | undefined {
  return (openScope() as WorkScope | undefined)?.work;
}
