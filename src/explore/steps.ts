// A slowed call has two _events_: it takes effect, and it answers. Events wait in a queue until nothing else can run.
// Then comes a _step_, which lets one of them happen, or the next timer fire. An event that is passed over is _late_.
import { Math } from '../platform/builtins.js';

/** What one step could choose from. Choice `n` is the event at that place in the queue, and `waiting` is the timer. */
export interface Choices {
  readonly waiting: number;
  /** How many of the waiting events are late already. They lead the queue. */
  readonly late: number;
  readonly hasTimer: boolean;
  /** The same whenever the body has come to this step in the same way. */
  readonly signature: number;
}

export interface OrderStep extends Choices {
  readonly choice: number;
}

export function choiceCount({ waiting, hasTimer }: Choices): number {
  return waiting + Number(hasTimer);
}

/** How many events `choice` makes late. */
export function delaysOf({ late }: Choices, choice: number): number {
  return Math.max(0, choice - late);
}

/** The choice that makes nothing more late, and keeps what is late waiting for as long as it can. */
export function usualChoice(options: Choices): number {
  return options.late < choiceCount(options) ? options.late : 0;
}

export function delaysIn(steps: readonly OrderStep[]): number {
  return steps.reduce((sum, step) => sum + delaysOf(step, step.choice), 0);
}
