// Every test that the guard opens is entered here, and every error that it takes from the runner. Hosts report the
// runner's final verdicts. Whatever no failed test accounts for then fails the run, so that a red run stays red.
import { mainProcess, printToStderr } from '../node/index.js';
import { Error, Map } from '../platform/builtins.js';
import { catchingFaults, prefaced, threadSingleton, withFrames } from '../platform/index.js';
import { emitEvent, ownProcesses } from '../report/index.js';
import type { Declaration } from './declaration.js';
import { testListeners, type Verdict } from './test-listener.js';

/** An error that the runner would have got, had the guard not been there. */
export interface TakenError {
  readonly error: unknown;
  /** Whether the runner would itself have failed this try for it, and then retried. */
  readonly isRetriable?: boolean | undefined;
  /** What tells it from other faults, if a `beforeEach` hook started the work that failed. */
  readonly hookFault?: string | undefined;
}

interface Account {
  readonly name: string;
  readonly isObserved: boolean;
  readonly errors: TakenError[];
  /** What the guard has failed the present try with. */
  readonly findings: unknown[];
  hasFailed: boolean;
}

const ENDINGS: Record<Exclude<Verdict, 'failed'>, string> = {
  passed: 'passed on another try',
  skipped: 'was skipped',
  todo: 'is a todo',
  'failed as expected': 'is expected to fail, and does for another reason',
  'failed late as expected': 'is expected to fail, but not for this',
};

const ledger = threadSingleton('ledger', () => ({
  accounts: new Map<Declaration, Account>(),
  /** The name of the test that each fault of a hook has failed for good. */
  testsByHookFault: new Map<string, string>(),
  outstanding: [] as Error[],
  /** Why the guard has failed tests, in case the process exits before the runner has said so. */
  failures: [] as (readonly [name: string, error: unknown])[],
  /** From the first test of a file until its end. */
  isOpen: false,
}));

/** Enters a test, or a further try of it. */
export function enterTest(test: Declaration, name: string, isObserved: boolean): void {
  if (!ledger.isOpen) emitEvent({ type: 'start' });
  ledger.isOpen = true;
  ledger.accounts.set(test, {
    name,
    isObserved,
    errors: ledger.accounts.get(test)?.errors ?? [],
    findings: [],
    hasFailed: false,
  });
}

export function enterError(test: Declaration, taken: TakenError): void {
  ledger.accounts.get(test)?.errors.push(taken);
}

export function enterFindings(test: Declaration, errors: readonly unknown[]): void {
  ledger.accounts.get(test)?.findings.push(...errors);
}

/** For errors that the user's own code has been shown, and has chosen to pass. */
export function cancelErrors(test: Declaration, errors: ReadonlySet<unknown>): void {
  const entered = ledger.accounts.get(test)?.errors ?? [];
  entered.push(...entered.splice(0).filter(({ error }) => !errors.has(error)));
}

/** `failure` is the first error of a failed test. */
export function enterVerdict(test: Declaration, verdict: Verdict, failure: unknown): void {
  const account = ledger.accounts.get(test);
  catchingFaults(() => testListeners.listener?.onVerdict(test, verdict, failure, Boolean(account?.findings.length)));
  if (!account) return;
  const { name, errors, findings } = account;
  // A failed test that has errors is kept, in case something runs it again after all.
  if (verdict !== 'failed' || errors.length === 0) ledger.accounts.delete(test);
  if (verdict === 'failed') {
    account.hasFailed = true;
    if (findings.length > 0) emitForProcess('failed');
    ledger.failures.push(...findings.splice(0).map((error) => [name, error] as const));
    for (const { hookFault } of errors) if (hookFault) ledger.testsByHookFault.set(hookFault, name);
    return;
  }
  if (verdict === 'failed late as expected' && errors.length === 1 && !errors[0]?.hookFault) return;
  unforgivenErrors(account, verdict).forEach(failRun);
}

/** See `session.handOver`. */
export function handOverTest(test: Declaration): Error[] {
  const account = ledger.accounts.get(test);
  ledger.accounts.delete(test);
  return account ? unforgivenErrors(account, 'passed') : [];
}

function unforgivenErrors({ name, errors }: Account, verdict: keyof typeof ENDINGS): Error[] {
  const lead = `The test "${name}" ${ENDINGS[verdict]}. An error that nothing caught still fails the run.`;
  const unforgiven = errors.filter(({ isRetriable }) => !isRetriable || verdict !== 'passed');
  return unforgiven.map(({ error }) => prefaced(lead, error));
}

/** The test that this fault of a hook has already failed, and with it the run. */
export function testFailedBy(hookFault: string): string | undefined {
  return ledger.testsByHookFault.get(hookFault);
}

/** Fails the run for an error that no test can be failed for. */
export function failRun(error: Error): void {
  emitEvent({ type: 'outstanding' });
  ledger.outstanding.push(error);
  // This may be a worker between two files, whose exit code nobody reads. Then the error is the next file's too.
  if (!ledger.isOpen) failProcess(error);
}

/** Ends a file, or a run, and gives the errors for which the host has to fail it. */
export function takeRunErrors(): Error[] {
  const unjudged = [...ledger.accounts.values()].filter(({ hasFailed }) => !hasFailed);
  for (const { name, errors } of unjudged.filter(({ isObserved }) => !isObserved)) {
    const lead = `The run ended before the test "${name}" had a verdict.`;
    for (const { error } of errors) failRun(prefaced(lead, error));
    const fix = 'Fix: look for a process.exit(), or for a wait that nothing can end.';
    if (errors.length === 0) failRun(withFrames(new Error(`[whenready] ${lead}\n${fix}`), []));
  }
  if (ledger.isOpen && unjudged.length === 0) emitEvent({ type: 'end' });
  ledger.isOpen = false;
  ledger.accounts.clear();
  ledger.testsByHookFault.clear();
  ledger.failures.length = 0;
  return ledger.outstanding.splice(0);
}

/** For a process that exits with the code 0 in the middle of a file, and so takes the runner's report with it. */
export function failRunForLostFailures(): void {
  for (const [name, error] of ledger.failures)
    ledger.outstanding.push(
      prefaced(`The process exited with the code 0, although the test "${name}" had failed.`, error),
    );
}

/** Whether tests have run whose file has not ended. */
export function hasOpenFile(): boolean {
  return ledger.isOpen;
}

/** Prints `error` and fails this process, for when there is no runner to give it to. */
export function failProcess(error: Error): void {
  printToStderr(`\n${error.stack}`);
  emitForProcess('unreported');
  const fail = (): void => void (mainProcess.exitCode ||= 1);
  fail();
  // Mocha sets the code in a listener of its own.
  threadSingleton('failing-exit', () => mainProcess.on('exit', fail));
}

function emitForProcess(type: 'failed' | 'unreported'): void {
  emitEvent({ type, processes: ownProcesses() });
}
