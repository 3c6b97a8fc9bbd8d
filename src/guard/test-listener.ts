// Lets `--shake` follow the life of each test, though the guard knows nothing of it.
import type { TrackedScope } from '../node/scope/tracked-scope.js';
import { threadSingleton } from '../platform/index.js';
import type { Declaration } from './declaration.js';

/** What the runner made of a test, after any retries. */
export type Verdict =
  | 'passed'
  | 'failed'
  | 'skipped'
  | 'todo'
  /** It was meant to fail, and had a failure of its own. */
  | 'failed as expected'
  /** It was meant to fail, and had no failure but those that the guard gave it. */
  | 'failed late as expected';

export interface TestNames {
  /** As its runner shows it. */
  readonly name: string;
  /** From the outermost suite in. */
  readonly titles: readonly string[];
  /** The file that the runner has loaded for it, which need not be the one that it is written in. */
  readonly file: string | undefined;
}

/** What a runner tells of one test. */
export interface TestIdentity extends TestNames {
  /** For a runner that starts a process for each file: its script, by which tokens of `--replay` know the file. */
  readonly mainScript?: string | undefined;
  /** For a runner that runs a file once for each of several configurations: the name of this one. */
  readonly project?: string | undefined;
  readonly declaration: Declaration;
  /** Whether the runner would let it run for ever. */
  readonly hasNoTimeout?: boolean;
  /** Ends the running body with `error`. */
  interrupt(error: unknown): void;
}

export interface TestListener {
  /** Called for each try. */
  onOpen(test: TestIdentity, scope: TrackedScope): void;
  onBody(scope: TrackedScope): void;
  onVerdict(test: Declaration, verdict: Verdict, error: unknown, wasFailedByGuard: boolean): void;
  /** Called with the real timer of each time limit of a spec. */
  onTimeLimit(timer: NodeJS.Timeout): void;
}

export const testListeners = threadSingleton<{ listener?: TestListener }>('test-listener', () => ({}));
