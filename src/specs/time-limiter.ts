import { Promise } from '../platform/builtins.js';
import { asNote, errorAt, quoteCaller, type Trace } from '../platform/index.js';
import { formatDuration } from '../time/duration.js';
import { startTimeLimit } from '../time/engine.js';

/** A stretch of the user's code: a body, a set-up or a clean-up. */
export interface TimedPart {
  /** How a message starts to speak of it. */
  readonly subject: string;
  /** Real milliseconds, since a virtual clock must neither hasten nor stop it. */
  readonly limit: number;
}

/** Ends the part that is running when its time is up, so that the steps around it still clean up. */
export class TimeLimiter {
  /** The interruptions that came between two steps. */
  readonly missed: unknown[] = [];
  /** The call that declared the test or the suite. */
  readonly trace: Trace;
  #end: ((error: unknown) => void) | undefined;

  constructor(trace: Trace) {
    this.trace = trace;
  }

  /** Starts a part, which `end` would end early. Returns the function to call when it is over. */
  watch(part: TimedPart, end: (error: unknown) => void): () => void {
    const cancel = startTimeLimit(part.limit, (note) => end(this.timeout(part, note)));
    this.#end = end;
    return () => {
      cancel();
      if (this.#end === end) this.#end = undefined;
    };
  }

  /** Runs `work` as one part. `onEarlyEnd` hears why it was not waited for. */
  run<T>(part: TimedPart, work: () => T | PromiseLike<T>, onEarlyEnd?: (error: unknown) => void): Promise<T> {
    let stop: () => void;
    return new Promise<T>((resolve, reject) => {
      stop = this.watch(part, (error) => {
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

  timeout({ subject, limit }: TimedPart, note = ''): Error {
    const problem = `${subject} did not finish within its time limit of ${formatDuration(limit)}.${note}`;
    return this.failure(problem, 'if it only needs longer, set a larger `timeLimit`.', 'TimeoutError');
  }

  /** An error that points at the declaration. */
  failure(problem: string, fix: string, name: 'TestFailedError' | 'TimeoutError' = 'TestFailedError'): Error {
    const caller = quoteCaller(this.trace);
    return errorAt(
      this.trace,
      name,
      [problem, caller && `Declared at ${caller}`].filter(Boolean).join('\n') + asNote(`\nFix: ${fix}`),
    );
  }
}
