// What passes between a worker and Playwright's main process. Ours go as events of Playwright's, which ignores them.
import { framesOf } from '../../platform/index.js';

/** An error as Playwright sends and reports it. */
export interface SentError {
  readonly message: string;
  readonly stack: string;
}

export interface WorkerEvents {
  readonly testEnd: { readonly testId: string; readonly status: string; readonly expectedStatus: string };
  /** Reports errors that belong to no test, and fails the run. A worker may send it at any time. */
  readonly teardownErrors: { readonly fatalErrors: readonly SentError[] };
  /** The errors of a failed try that are to fail the run even if the test passes in another worker. */
  readonly 'whenready.unsettled': { readonly testId: string; readonly errors: readonly SentError[] };
  /** The settings of a test ask for the virtual clock. */
  readonly 'whenready.virtualClock': { readonly file: string };
}

export type WorkerEvent = {
  [Name in keyof WorkerEvents]: { method: Name; params: WorkerEvents[Name] };
}[keyof WorkerEvents];

export function toSentError(error: Error): SentError {
  const message = `${error.name}: ${error.message}`;
  return { message, stack: [message, ...framesOf(error).map(({ text }) => text)].join('\n') };
}
