// A finding and its error, with the wording of those that every platform can make. `guard/findings` has the rest.
import {
  asNote,
  formatLocation,
  type Frame,
  isUserFile,
  type Location,
  messageOf,
  quoteLine,
  restate,
  tracedFrames,
} from '../platform/index.js';
import type { Obligation } from './obligations.js';
import type { FindingKind } from './settings.js';

/** One reason why a test must not pass. */
export interface Finding {
  readonly kind: FindingKind;
  /** Set where the code has an innocent reading too, so that the finding fails no test whatever its level. */
  readonly isWarning?: true;
  /** Set for the warning that a hold has hidden a failure, which no baseline may silence. */
  readonly isNeverKnown?: true;
  /** How many assertions it stands for, if more than one. */
  readonly count?: number;
  /** What happened, as a sentence. */
  readonly problem: string;
  readonly fix: string;
  /** What the user's code threw, if the finding is about that. Boxed, since even `undefined` can be thrown. */
  readonly thrown?: { readonly error: unknown } | undefined;
  /** The stack to report, guilty line first. */
  readonly frames: readonly Frame[];
  /** Further lines that explain it, such as the one that started the work. */
  readonly related?: readonly (readonly [label: string, location: Location])[] | undefined;
}

/** A finding as the error that fails its test. */
export function findingError(finding: Finding, codeFrame?: (guilty: Location) => string): Error {
  const { kind, problem, thrown, frames, related = [], fix } = finding;
  const guilty = frames.find(({ file }) => isUserFile(file));
  const cite = (location: Location): string =>
    location.file === guilty?.file && location.line === guilty.line ? formatLocation(location) : quoteLine(location);
  const details = [
    guilty && codeFrame?.(guilty),
    [...related.map(([label, location]) => `${label} ${cite(location)}`), `Fix: ${fix}\n`].join('\n'),
  ];
  const label = `[whenready ${kind}] `;
  const lead = thrown ? asNote(`${label}${problem}\n\n`) + messageOf(thrown.error) : asNote(label) + problem;
  const message = lead + asNote(['', ...details.filter(Boolean)].join('\n\n'));
  return restate(thrown?.error, message, guilty ? withoutMachinery(frames) : frames);
}

/** Node's frames, and the runner's below the user's last, would only be in the way. */
function withoutMachinery(frames: readonly Frame[]): Frame[] {
  const end = frames.findLastIndex(({ file }) => isUserFile(file)) + 1;
  return frames.slice(0, end).filter(({ file }) => !file.startsWith('node:'));
}

/** The finding for a promise or `Waiter` of ours that the test did not wait for. */
export function missingAwait(obligation: Obligation): Finding {
  const { subject, trace, fix } = obligation;
  const frames: Frame[] = tracedFrames(trace);
  const problem =
    obligation.problem ?? `Nothing waited for this ${subject}, so the test would pass whatever came of it.`;
  return { kind: 'missing-await', problem, frames, fix };
}

/** The finding for a promise of ours that the test has dropped, and that has rejected with `error`. */
export function droppedFailure(dropped: Obligation, error: unknown): Finding {
  const problem = `Nothing waited for this ${dropped.subject}, and it failed:`;
  return { ...missingAwait(dropped), problem, thrown: { error } };
}

/** What happened, for an error that nothing caught. */
export function lateProblem(didNotWait: boolean): string {
  return didNotWait
    ? 'The test did not wait for work that it started, and that work failed:'
    : 'Work that the test started has failed, and nothing caught the error:';
}

/** For an error that nothing caught, by the event that told of it. */
export const LATE_FIXES = {
  unhandledRejection: 'await that work, or return its promise from the test.',
  uncaughtException: 'make the test wait for the callback, with a Waiter or a promise that the callback settles.',
};

/** For a test that was still running, and may well have been waiting for this very work. */
export const LATE_FIXES_IN_BODY = {
  unhandledRejection:
    'let the rejection reach the test: await or return that promise, or catch it and pass the error on.',
  uncaughtException: "pass the error on: catch it in the callback and reject the test's promise, or use a Waiter.",
};
