// Which of the user's lines a test is waiting on, from its pending waits.
import { Map, Set } from '../../platform/builtins.js';
import { type CallSite, type Frame, siteKey } from '../../platform/index.js';
import { outsideScope } from '../../scope/index.js';
import { isUserFile, locate, runnerOf, toPath } from '../index.js';
import { inFlight } from '../work/index.js';
import type { Wait } from '../work/waits.js';
import type { Work } from '../work/work.js';

/** Of thousands of waits, the oldest have the test's own lines and the latest show where it has got to. */
const WAITS_READ = 30;

export interface WaitingLines {
  /** Those that lead to the test, innermost first. */
  readonly own: Frame[];
  /** Those of code that the test has started, such as a server's handler. */
  readonly others: Frame[];
  readonly hasTestsLine: boolean;
}

/** The waits of `work` that a report reads, with their lines found. */
export function readWaits(work: Work): Wait[] {
  const all = work.waits.pending();
  const waits = all.filter((_wait, index) => index < WAITS_READ || index >= all.length - WAITS_READ);
  outsideScope(() => inFlight.withoutFallbackOwner(() => waits.forEach((wait) => wait.sites())));
  return waits;
}

export function waitingLines(works: readonly Work[]): WaitingLines {
  const waits = works.flatMap(readWaits);
  const ofFixtures = new Set(waits.flatMap((wait) => (standsForTest(wait) ? wait.sites().map(siteKey) : [])));
  const scripts = works.flatMap((work) => work.scripts);
  const isTests = ({ script }: CallSite): boolean => scripts.includes(script);
  const chains = waits
    .filter((wait) => !standsForTest(wait))
    .map((wait) => (isInnermost(wait, waits) ? chainOf(wait, isTests) : (wait.trace?.userSites.slice(0, 1) ?? [])))
    .map((chain) => chain.filter((site) => isUserSite(site) && !ofFixtures.has(siteKey(site))));
  const leading = chains.filter((chain) => chain.some(isTests));
  const own = merge(leading.length > 0 ? leading : chains);
  const ownLines = new Set(own.map(lineKey));
  const hasTestsLine = leading.length > 0 || (scripts.length === 0 && own.length > 0);
  return { own, hasTestsLine, others: merge(chains).filter((frame) => !ownLines.has(lineKey(frame))) };
}

const isUserSite = ({ script }: CallSite): boolean => isUserFile(toPath(script));
const lineKey = ({ file, line }: Frame): string => `${file}:${line}`;

/** Whether a fixture, of ours or of the runner's, waits for its test here. */
function standsForTest(wait: Wait): boolean {
  const [inner, outer] = wait.sites();
  return wait.standsForTest || Boolean(inner && outer && runnerOf(inner.script)?.awaitsTests && isUserSite(outer));
}

/** A wait for an async function says nothing that the wait inside that function does not. */
function isInnermost(wait: Wait, all: readonly Wait[]): boolean {
  const keys = wait.sites().map(siteKey).join();
  if (keys) return !all.some((other) => other.sites().map(siteKey).join().endsWith(`,${keys}`));
  const [maker] = wait.origin?.userSites ?? [];
  const isInMaker = (site: CallSite): boolean =>
    site.script === maker?.script && site.functionName === maker.functionName;
  return !all.some((other) => other.sites().some(isInMaker));
}

/** The line that made the promise, and then those that wait for it. */
function chainOf(wait: Wait, isTests: (site: CallSite) => boolean): CallSite[] {
  const waiting = [...(wait.trace?.userSites.slice(0, 1) ?? []), ...wait.sites()];
  const made = wait.origin?.userSites ?? [];
  // Code in the style of `then` has no line that waits, so the test's call that led to the promise stands for one.
  return waiting.some(isUserSite) ? [...made.slice(0, 1), ...waiting] : [...made.slice(0, 1), ...made.filter(isTests)];
}

/** One frame a line, each before all those that wait for it. Of several on one line, the outermost is the `await`. */
function merge(chains: readonly CallSite[][]): Frame[] {
  const byLine = new Map<string, Frame>();
  for (const frame of chains.flat().flatMap((site) => locate(site) ?? [])) {
    byLine.delete(lineKey(frame));
    byLine.set(lineKey(frame), frame);
  }
  return [...byLine.values()];
}
