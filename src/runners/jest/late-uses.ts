// Jest fails the run for a log or a `require` that comes after its file has ended. A hold may bring one in before that.
import { mainProcess, printToStderr } from '../../node/index.js';
import { currentScope } from '../../node/scope/tracked-scope.js';
import { inFlight } from '../../node/work/index.js';
import { Map } from '../../platform/builtins.js';
import {
  beforeEachCall,
  type Callable,
  captureTrace,
  catchingFaults,
  formatLocation,
  forward,
  type Frame,
  peek,
  threadSingleton,
  tracedFrames,
} from '../../platform/index.js';
import {
  defer,
  type Finding,
  lastPlainTurn,
  plainTimeOfHeldCallback,
  reportFinding,
  runningTest,
  type Subject,
} from '../session.js';
import { testPathIn } from './circus.js';
import { loadedPackage } from './running.js';

const REFUSALS = {
  logged: 'Cannot log after tests are done',
  'loaded a module': 'You are trying to import a file after the Jest environment has been torn down',
};

interface LateUse {
  readonly deed: keyof typeof REFUSALS;
  /** When it would have come without any hold. */
  readonly due: number;
  readonly frames: readonly Frame[];
  readonly subject: Subject;
}

/** The uses of the running file, by their lines. */
const file = threadSingleton('jest-late-uses', () => ({
  uses: new Map<string, LateUse>(),
  stopsTimers: false,
  path: undefined as string | undefined,
}));

export function watchLateUses(realm: typeof globalThis): void {
  // A DOM environment closes its window, and with it the timers.
  file.stopsTimers = 'document' in realm;
  file.path = testPathIn(realm);
  file.uses.clear();
  watch('@jest/console', 'BufferedConsole', '_log', 'logged');
  watch('@jest/console', 'CustomConsole', '_log', 'logged');
  watch('jest-runtime', 'default', 'requireModuleOrMock', 'loaded a module');
}

/** Warns of those that would have come after the file's end, which is now. */
export function reportLateUses(): void {
  const end = lastPlainTurn();
  for (const use of [...file.uses.values()].filter(({ due }) => due > end)) {
    reportFinding(findingOf(use), use.subject);
    // Such a test is promised the exit code of a plain run. Jest only sets that of the process in which the file has run.
    if (use.subject.isObserving)
      defer({ due: use.due, hadNeighbours: false, beforeEnd() {}, afterEnd: refuser(use.deed) });
  }
  file.uses.clear();
}

function refuser(deed: LateUse['deed']): () => void {
  return () => {
    printToStderr(`${REFUSALS[deed]}.`);
    mainProcess.exitCode = 1;
  };
}

function watch(name: string, className: string, method: string, deed: LateUse['deed']): void {
  const prototype = peek(peek(loadedPackage(name), className), 'prototype') as object | undefined;
  forward(
    prototype,
    method,
    beforeEachCall((above) => catchingFaults(() => note(deed, above))),
  );
}

function note(deed: LateUse['deed'], above: Callable): void {
  const due = plainTimeOfHeldCallback();
  const scope = due === undefined ? undefined : currentScope();
  if (due === undefined || !scope?.bodyEnded || (file.stopsTimers && inFlight.loopPhase() === 'timers')) return;
  const own = tracedFrames(captureTrace(above, 30));
  const frames = own.length > 0 ? own : tracedFrames(inFlight.runningOrigin());
  const subject = runningTest() ?? {
    name: 'an earlier test',
    titles: [],
    file: file.path,
    test: 0,
    attempt: 0,
    scope,
    isObserving: false,
    reporterShowsCode: true,
  };
  // What a module requires as it loads is part of the same use.
  const outermost = frames.at(-1);
  const key = `${deed} ${outermost ? formatLocation(outermost) : subject.name}`;
  file.uses.set(key, { deed, frames, subject, ...file.uses.get(key), due });
}

function findingOf({ deed, frames }: LateUse): Finding {
  return {
    kind: 'late-failure',
    isWarning: true,
    isNeverKnown: true,
    problem:
      `This code ${deed} after its test had returned, while the guard waited for it. Without that wait the file ` +
      `would have ended first, and Jest may fail the run for that: "${REFUSALS[deed]}".`,
    frames,
    fix: 'make the test wait for the work that leads here, or stop that work before the test ends.',
  };
}
