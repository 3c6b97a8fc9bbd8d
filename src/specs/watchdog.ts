import { excuseDelays } from '../races/shake/time-limits.js';
import { Promise } from '../runtime/builtins.js';
import { errorAt, LONGEST_TIMER, natives, quoteCaller, type Trace } from '../runtime/index.js';
import { hangNote } from '../scope/hangs/own-limits.js';
import { outsideScope, workOwner } from '../scope/scope.js';
import { formatDuration } from '../time/duration.js';

/** A stretch of the user's code: a body, a set-up or a clean-up. */
export interface Step {
  /** How a message starts to speak of it. */
  readonly subject: string;
  /** Real milliseconds, since a virtual clock must neither hasten nor stop it. */
  readonly limit: number;
}

/** Ends the step that is running when its time is up, so that the steps around it still clean up. */
export class Watchdog {
  /** The interruptions that came between two steps. */
  readonly missed: unknown[] = [];
  /** The call that declared the test or the suite. */
  readonly trace: Trace;
  #end: ((error: unknown) => void) | undefined;

  constructor(trace: Trace) {
    this.trace = trace;
  }

  /** Starts a step, which `end` would end early. Returns the function to call when it is over. */
  watch(step: Step, end: (error: unknown) => void): () => void {
    const owner = workOwner();
    const expire = (): void => end(this.timeout(step, hangNote(owner, undefined)));
    const timer = step.limit < LONGEST_TIMER ? outsideScope(() => natives.setTimeout(expire, step.limit)) : undefined;
    excuseDelays(timer);
    this.#end = end;
    return () => {
      natives.clearTimeout(timer);
      if (this.#end === end) this.#end = undefined;
    };
  }

  /** Runs `work` as one step. `onEarlyEnd` hears why it was not waited for. */
  run<T>(step: Step, work: () => T | PromiseLike<T>, onEarlyEnd?: (error: unknown) => void): Promise<T> {
    let stop: () => void;
    return new Promise<T>((resolve, reject) => {
      stop = this.watch(step, (error) => {
        reject(error);
        onEarlyEnd?.(error);
      });
      Promise.resolve(work()).then(resolve, reject);
    }).finally(() => stop());
  }

  readonly interrupt = (error: unknown): void => {
    if (this.#end) this.#end(error);
    else this.missed.push(error);
  };

  timeout({ subject, limit }: Step, note = ''): Error {
    const problem = `${subject} did not finish within its time limit of ${formatDuration(limit)}.${note}`;
    return this.failure(problem, 'if it only needs longer, set a larger `timeLimit`.', 'TimeoutError');
  }

  /** An error that points at the declaration. */
  failure(problem: string, fix: string, name: 'TestFailedError' | 'TimeoutError' = 'TestFailedError'): Error {
    const caller = quoteCaller(this.trace);
    return errorAt(
      this.trace,
      name,
      [problem, caller && `Declared at ${caller}`, `Fix: ${fix}`].filter(Boolean).join('\n'),
    );
  }
}
