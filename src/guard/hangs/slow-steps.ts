// Looks in on the steps that take long, so that each has its report ready when a signal or a timeout comes.
import { readFileSync, threads } from '../../node/builtins.js';
import { noteUsers } from '../../node/hangs/leavers.js';
import { type HangReport, worksOf } from '../../node/hangs/report.js';
import { readWaits } from '../../node/hangs/waiting-lines.js';
import { backgroundTimer, builtinModule, mainProcess, natives, printToStderr } from '../../node/index.js';
import { inFlight } from '../../node/work/index.js';
import type { Owner } from '../../node/work/work.js';
import { Map } from '../../platform/builtins.js';
import { catchingFaults, isFakeOrSpy, threadSingleton } from '../../platform/index.js';
import { commandSettings, emitEvent, type StuckStep } from '../../report/index.js';
import { catchSignals, isCommandsThread, releaseSignals } from './signals.js';

/** In real milliseconds: between two looks, until a step counts as slow, and between two reports to the command. */
const LOOK_EVERY = 200;
const SLOW_AFTER = 400;
const PUBLISH_EVERY = 1000;

export interface SlowStep {
  readonly owner: Owner;
  readonly label: string;
  /** Whether no runner times it. It may be running around other steps, and is then left out of a report. */
  readonly isUntimed: boolean;
  report(): HangReport | undefined;
}

interface Watch {
  readonly began: number;
  published?: { readonly id: string; readonly at: number };
  isPrinted?: boolean;
}

const state = threadSingleton('slow-steps', () => ({
  running: new Map<SlowStep, Watch>(),
  isLooking: false,
  count: 0,
}));

export function watchStep(step: SlowStep): void {
  noteUsers(timedOwners);
  state.running.set(step, { began: natives.now() });
  if (!state.isLooking) lookLater();
}

export function stopWatching(step: SlowStep): void {
  const published = state.running.get(step)?.published;
  if (!state.running.has(step)) return;
  noteUsers(timedOwners);
  state.running.delete(step);
  if (published) emitEvent({ type: 'stuck', id: published.id });
  stopCatching();
}

/** Whether `step` has been running for long enough to be reported at a signal. */
export function isSlow(step: SlowStep): boolean {
  return slowSteps().some(([slow]) => slow === step);
}

/** Reports on a step in the middle of which the process is exiting, unless a signal has done that. */
export function reportAtExit(step: SlowStep, report: HangReport): void {
  const watch = state.running.get(step);
  if (!watch || watch.isPrinted) return;
  const text = `\n[whenready] The process ended during ${step.label}. ${report.text}`;
  if (commandSettings().eventFile)
    emitEvent({ type: 'stuck', id: idOf(watch), label: step.label, report: text, location: report.location });
  else printToStderr(text);
}

export function isAnyStepRunning(): boolean {
  return state.running.size > 0;
}

function lookLater(): void {
  state.isLooking = true;
  inFlight.withoutFallbackOwner(() => backgroundTimer(() => catchingFaults(look), LOOK_EVERY));
}

function slowSteps(): [SlowStep, Watch][] {
  const isAnyTimed = timedOwners().length > 0;
  return [...state.running].filter(
    ([{ isUntimed }, { began }]) => natives.now() - began >= SLOW_AFTER && !(isUntimed && isAnyTimed),
  );
}

function timedOwners(): Owner[] {
  return [...state.running.keys()].flatMap(({ owner, isUntimed }) => (isUntimed ? [] : owner));
}

function stopCatching(): void {
  releaseSignals('steps');
}

function look(): void {
  state.isLooking = false;
  if (isAnyStepRunning()) lookLater();
  // The command hears of a signal even where this thread cannot, or dies with nobody left to read its output.
  const hasCommand = commandSettings().eventFile !== undefined && !isCommandsThread();
  for (const [step, watch] of slowSteps()) {
    // A handler keeps a signal from ending code that never yields, so there is none from the moment that a wait ends.
    for (const wait of worksOf(step.owner).flatMap(readWaits)) wait.onWake = stopCatching;
    if (hasCommand) publish(step, watch);
    else if (threads.isMainThread) catchSignals(printReports, 'steps');
  }
}

function stopReportOn(step: SlowStep): Omit<StuckStep, 'id'> & { readonly report: string } {
  const { text = '', location } = step.report() ?? {};
  return { label: step.label, location, report: `\n[whenready] The run was stopped during ${step.label}. ${text}` };
}

function printReports(): void {
  for (const [step, watch] of slowSteps()) {
    const stuck = stopReportOn(step);
    printToStderr(stuck.report);
    watch.isPrinted = true;
    emitEvent({ type: 'stuck', id: idOf(watch), ...stuck, isPrinted: true });
  }
}

function idOf({ published }: Watch): string {
  return published?.id ?? `${mainProcess.pid} ${threads.threadId} ${++state.count}`;
}

function publish(step: SlowStep, watch: Watch): void {
  const at = natives.now();
  // A source map may be read through `fs`, where the test's spy would see it.
  const isWatched =
    builtinModule('node:fs').readFileSync !== readFileSync || isFakeOrSpy(builtinModule('node:fs').existsSync);
  if (isWatched || at - (watch.published?.at ?? -Infinity) < PUBLISH_EVERY) return;
  const id = idOf(watch);
  watch.published = { id, at };
  emitEvent({ type: 'stuck', id, ...stopReportOn(step) });
}
