// Playwright's main process runs no test. It gets the guard into each worker, and keeps what has to outlast one.
// @build entry
import type { ChildProcess, ForkOptions } from 'node:child_process';
import { join } from '../../node/builtins.js';
import { builtinModule, mainProcess, natives, packageRoot } from '../../node/index.js';
import { Error, JSON, Map, Reflect } from '../../platform/builtins.js';
import { type Callable, forward, peek, shortPath, threadSingleton } from '../../platform/index.js';
import { COMMAND_VARIABLE, commandSettings, emitEvent, reportError, UsageError } from '../../report/index.js';
import { hideCommand } from '../environment.js';
import { checkedVersion } from '../installation.js';
import { runnerBehind } from '../recognise.js';
import { playwrightFacts, WORKER_SCRIPT } from './facts.js';
import type { SentError, WorkerEvent } from './messages.js';

/** By the id of the test. */
const unsettled = new Map<string, readonly SentError[]>();

/** `isGuarded` is set in a worker that has the guard. */
export const thisProcess = threadSingleton('playwright-process', () => ({ isGuarded: false }));

/** Each worker loads the config file too, and has been given the guard by then. */
export function guardFromConfig(): void {
  if (thisProcess.isGuarded) return;
  const script = mainProcess.argv[1] ?? '';
  if (WORKER_SCRIPT.test(script) && mainProcess.env['TEST_WORKER_INDEX'] !== undefined)
    throw new Error(
      "whenready/playwright/setup has not been loaded in Playwright's main process, so it cannot guard this worker.\n" +
        'Fix: import it at the top of the config file.',
    );
  const installation = runnerBehind(script);
  if (installation?.runner === playwrightFacts) checkedVersion(playwrightFacts, installation.folder);
  guardWorkers();
}

export function guardWorkers(): void {
  threadSingleton('playwright-workers', () => {
    // A web server or a global setup is not to find the command's settings.
    hideCommand();
    forward<Callable>(builtinModule('node:child_process'), 'fork', { apply: forkWithGuard });
    return true;
  });
}

function forkWithGuard(fork: Callable, self: unknown, args: unknown[]): unknown {
  const [script, options] = args as [unknown, ForkOptions];
  if (!WORKER_SCRIPT.test(String(script))) return Reflect.apply(fork, self, args);
  const preload = join(packageRoot, 'dist/cjs/runners/playwright/preload.js');
  const settings = JSON.stringify({ ...commandSettings(), clock: 'real' });
  const worker = Reflect.apply(fork, self, [
    script,
    {
      ...options,
      execArgv: [...(options.execArgv ?? mainProcess.execArgv), '--require', preload],
      env: { ...(options.env ?? mainProcess.env), [COMMAND_VARIABLE]: settings },
    },
  ]) as ChildProcess;
  return worker.on('message', (message) => {
    if (peek(message, 'method') === '__dispatch__') onWorkerEvent(worker, peek(message, 'params') as WorkerEvent);
  });
}

function onWorkerEvent(worker: ChildProcess, { method, params }: WorkerEvent): void {
  if (method === 'whenready.virtualClock' && commandSettings().clock !== 'real')
    mainProcess.exit(reportError(refuseVirtualClock(params.file)));
  if (method === 'whenready.unsettled')
    unsettled.set(params.testId, [...(unsettled.get(params.testId) ?? []), ...params.errors]);
  if (method !== 'testEnd' || (params.status !== params.expectedStatus && params.status !== 'skipped')) return;
  const fatalErrors = unsettled.get(params.testId);
  if (!fatalErrors) return;
  unsettled.delete(params.testId);
  fatalErrors.forEach(() => emitEvent({ type: 'outstanding' }));
  const event: WorkerEvent = { method: 'teardownErrors', params: { fatalErrors } };
  natives.nextTick(() => worker.emit('message', { method: '__dispatch__', params: event }));
}

export function refusal(reason: string): UsageError {
  emitEvent({ type: 'refused' });
  return new UsageError(reason);
}

/** `file` is a test file whose own settings ask for that clock. */
export function refuseVirtualClock(file?: string): UsageError {
  const fix = file
    ? `set "clock": "real" for ${shortPath(file)} and the other Playwright tests, under "overrides" in whenready.config.json.`
    : 'leave the option out for these tests.';
  return refusal(
    '--clock virtual does not work on Playwright: it skips time in Node, and does not reach the page, whose time would still be real.\n' +
      `Fix: ${fix} To control time in the page, use page.clock.`,
  );
}
