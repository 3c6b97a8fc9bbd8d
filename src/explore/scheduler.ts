import { Map, Promise, Set } from '../platform/builtins.js';
import { type Callable, captureTrace, hashOf, isThenable, threadSingleton, types } from '../platform/index.js';
import type { TestClock } from '../scope/clock.js';
import { clockOf, findInScope, outsideScope } from '../scope/index.js';
import type { Scope } from '../scope/scope.js';
import { choiceCount, type Choices, type OrderStep, usualChoice } from './steps.js';
import type { Timeline, TimelineCall } from './timeline.js';

/** An event is passed over no more often than this, since the body may be polling until it has happened. */
const LONGEST_DELAY = 250;

/** What the body has left running gets this many more steps. */
const STEPS_AFTER_BODY = 1000;

/** A body that takes more steps than this is taken never to end. */
const MOST_STEPS = 20_000;

interface Event {
  /** What happens, and to the call of which function. */
  readonly label: string;
  readonly told: TimelineCall | undefined;
  passedOver: number;
  happen(isLate: boolean): void;
}

/** One call of something slowed. */
export interface SlowedCall {
  readonly name: string;
  readonly target: Callable;
  readonly args: readonly unknown[];
  /** The top of the stack that is not the user's. */
  readonly above: Callable;
  perform(): unknown;
}

export interface OrderPlan {
  /** The functions that are not `async` but are known to give promises, so that their calls can be put off. */
  readonly promiseFunctions: ReadonlySet<number>;
  /** Gives the choice at the step with this index, or nothing for the usual one. */
  choose(index: number, options: Choices): number | undefined;
  readonly timeline?: Timeline | undefined;
}

const schedulers = threadSingleton('schedulers', () => new Map<Scope, Scheduler>());

/** That of the run whose body is calling. */
export function currentScheduler(): Scheduler | undefined {
  return findInScope(schedulers);
}

/** Puts the slowed calls of one run of a body in the order of a plan. */
export class Scheduler {
  readonly steps: OrderStep[] = [];
  /** The functions that have proved to give promises, and that the plan did not know of. */
  readonly newPromiseFunctions = new Set<number>();
  isEndless = false;
  readonly #plan: OrderPlan;
  readonly #queue: Event[] = [];
  #clock: TestClock | undefined;
  #stepping: Promise<void> | undefined;
  #lastStep = MOST_STEPS;
  #signature = 0;
  #giveUp: () => void = () => {};

  constructor(plan: OrderPlan) {
    this.#plan = plan;
  }

  /** Runs `body` in `scope`, which has a virtual clock, until it and the calls that it has left have ended. */
  async run(scope: Scope, body: () => unknown): Promise<void> {
    this.#clock = clockOf(scope);
    schedulers.set(scope, this);
    scope.cleanUps.push(() => schedulers.delete(scope));
    try {
      await new Promise((resolve, reject) => {
        this.#giveUp = () => resolve((this.isEndless = true));
        Promise.resolve(body()).then(resolve, reject);
      });
      this.#giveUp = () => {};
      if (!this.isEndless) this.#lastStep = this.steps.length + STEPS_AFTER_BODY;
      while (this.#stepping) await this.#stepping;
    } finally {
      this.#lastStep = 0;
      schedulers.delete(scope);
    }
  }

  call({ name, target, args, above, perform }: SlowedCall): unknown {
    const { promiseFunctions, timeline } = this.#plan;
    const tell = (): TimelineCall | undefined => timeline?.call(name, args, captureTrace(above), this.#now());
    const key = types.isAsyncFunction(target)
      ? undefined
      : hashOf(`${name} ${Function.prototype.toString.call(target)}`);
    if (key === undefined || promiseFunctions.has(key)) {
      const told = tell();
      const effect = this.#event(`effect ${name}`, told, (isLate) => told?.takesEffect(isLate, this.#now()));
      return this.#answer(name, effect.then(perform), told);
    }
    // A method that gives no promise has to stay synchronous, and only its result tells.
    const result = perform();
    if (!isThenable(result)) return result;
    this.newPromiseFunctions.add(key);
    const told = tell();
    told?.takesEffect(false, this.#now());
    return this.#answer(name, Promise.resolve(result), told);
  }

  #answer(name: string, result: Promise<unknown>, told: TimelineCall | undefined): Promise<unknown> {
    const answer = (verb: 'answers' | 'rejects with', value: unknown): Promise<void> =>
      this.#event(`answer ${name}`, told, (isLate) => told?.answers(verb, value, isLate, this.#now()));
    return result.then(
      (value) => answer('answers', value).then(() => value),
      (error) => answer('rejects with', error).then(() => Promise.reject(error)),
    );
  }

  /** Fulfils when it is the event's turn. */
  #event(label: string, told: TimelineCall | undefined, tell: Event['happen']): Promise<void> {
    return new Promise((resolve) => {
      this.#queue.push({ label, told, passedOver: 0, happen: (isLate) => resolve(tell(isLate)) });
      this.#stepping ??= outsideScope(() => this.#takeSteps(this.#clock as TestClock));
    });
  }

  /** The clock has a goal at every turn, so it makes no jump of its own while an event waits. */
  async #takeSteps(clock: TestClock): Promise<void> {
    for (await clock.advanceTo(clock.now()); this.#queue.length > 0 && clock.isRunning;) {
      if (this.steps.length >= this.#lastStep) {
        this.#giveUp();
        break;
      }
      await clock.advanceTo(this.#step(clock));
    }
    this.#stepping = undefined;
  }

  /** Takes one step, and gives the time to which the clock is then to move. */
  #step(clock: TestClock): number {
    const queue = this.#queue;
    const timer = clock.nextTimer();
    const isOverdue = (queue[0]?.passedOver ?? 0) >= LONGEST_DELAY;
    const waiting = isOverdue ? 1 : queue.length;
    const fresh = queue.findIndex(({ passedOver }) => passedOver === 0);
    // Patience would run out for any call that is late enough, which says nothing of the code.
    const hasTimer = !isOverdue && timer?.isTests === true;
    const signature = hashOf(`${waiting} ${hasTimer} ${queue[0]?.label} ${queue.at(-1)?.label}`, this.#signature);
    const options = { waiting, late: isOverdue ? 1 : fresh < 0 ? waiting : fresh, hasTimer, signature };
    const given = this.#plan.choose(this.steps.length, options);
    const choice = given !== undefined && given < choiceCount(options) ? given : usualChoice(options);
    this.steps.push({ ...options, choice });
    this.#signature = signature;
    for (const event of queue.slice(0, choice)) if (event.passedOver++ === 0) event.told?.isDelayed(clock.now());
    const [event] = queue.splice(choice, 1);
    if (event) event.happen(event.passedOver > 0);
    else if (timer) this.#plan.timeline?.timer(timer);
    return event || !timer ? clock.now() : timer.due;
  }

  #now(): number {
    return this.#clock?.now() ?? 0;
  }
}
