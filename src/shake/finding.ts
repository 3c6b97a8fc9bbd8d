import { codeAt, formatLocation, shortPath } from '../platform/index.js';
import { type FindingRecord, locationInRun, pathInRun } from '../report/index.js';
import type { AppliedDelay, FailureSummary } from './plan.js';
import type { Discovery } from './test-search.js';

/** `replay` is the command that repeats it. */
export function findingOf(
  { names, level, applied, failure }: Pick<Discovery, 'names' | 'level' | 'applied' | 'failure'>,
  replay?: string,
): FindingRecord {
  const [first] = applied;
  const location = first?.lines[0] ?? failure.location;
  return {
    kind: 'timing-dependent',
    level: level === 'warn' ? 'warn' : 'error',
    ...names,
    file: pathInRun(names.file ?? ''),
    location: location && locationInRun(location),
    problem: `The test fails if ${applied.map(causeOf).join(', and if ')}.`,
    thrown: quoteFailure(failure),
    fix: first ? fixOf(first) : '',
    related: applied.flatMap((delay) =>
      delay.lines.map((line) => ({ label: causeOf(delay), ...locationInRun(line), code: codeAt(line) })),
    ),
    replay,
  };
}

export function quoteFailure({ message, location }: FailureSummary): string {
  return location ? `${message} (${formatLocation(location)})` : message;
}

function causeOf({ lateness, noun, time }: AppliedDelay): string {
  switch (lateness) {
    case 'start':
    case 'answer':
      return `this ${noun} takes ${time} ms longer`;
    case 'bytes':
      return `what this ${noun} receives comes ${time} ms late`;
    case 'split':
      return `what this ${noun} receives comes in two parts, ${time} ms apart`;
    case 'timer':
      return `this timer fires ${time} ms late`;
    case 'stall':
      return `the thread stalls for ${time} ms ${noun}`;
  }
}

function fixOf({ lateness, noun, lines, overtakenBy, wasJoined }: AppliedDelay): string {
  if (lateness === 'timer' || lateness === 'stall')
    return 'a busy machine can stall for any time. Wait for the event itself, or run this in withVirtualTime(), where time is exact.';
  const awaited = lateness === 'bytes' || lateness === 'split' ? 'the data' : `the ${noun}`;
  if (wasJoined)
    return `wait for the data itself, and mark where a message ends, since several writes may come as one chunk.`;
  if (overtakenBy) {
    const { time, location } = overtakenBy;
    const where =
      location.file === lines[0]?.file ? `line ${location.line}` : `${shortPath(location.file)}:${location.line}`;
    return `wait for ${awaited} itself, not for the ${time} ms of ${where}.`;
  }
  if (lateness === 'split')
    return 'collect the bytes until the message is whole, since one write may come in several chunks.';
  return `wait for ${awaited} before whatever depends on it, since other work may get ahead.`;
}
