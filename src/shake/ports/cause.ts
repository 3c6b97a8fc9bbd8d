// A fixed port. It is taken just before a test listens on it, since code that falls back on another is right.
import { Map } from '../../platform/builtins.js';
import type { Location } from '../../platform/index.js';
import { type Cause, RANKS } from '../cause.js';
import type { Outcome, TestResult } from '../plan.js';

export const portCause: Cause = {
  variable: 'timing',
  kind: 'timing-dependent',
  isMinor: true,
  owns: ({ port }) => port !== undefined,

  plan({ surveys }) {
    const firstUsers = new Map<number, TestResult>();
    for (const survey of surveys.toReversed()) for (const { port } of survey.ports ?? []) firstUsers.set(port, survey);
    // One finding for each port, and for each test.
    return (survey) =>
      [...firstUsers]
        .filter(([, user]) => user === survey)
        .slice(-1)
        .map(([port]) => ({ rank: RANKS.ports, variation: { port }, isForced: true }));
  },

  tookEffect: ({ port }, { ports = [] }) => ports.some((each) => each.port === port),

  explain({ variation: { port }, answer, survey }, { surveys }) {
    const linesIn = ({ ports = [] }: Outcome): readonly Location[] =>
      ports.find((each) => each.port === port)?.lines ?? [];
    const others = surveys.filter(
      (other) => other.file !== survey.file && other.run.id !== survey.run.id && linesIn(other).length > 0,
    );
    const sharers = runsFilesAtOnce(surveys) ? [...new Map(others.map((other) => [other.file, other])).values()] : [];
    return {
      predicate: `fails if port ${port} is taken${sharers.length > 0 ? ', and files that may run at the same time listen on it' : ''}`,
      lines: [answer, ...sharers].flatMap(linesIn),
      fix: 'listen on port 0, and ask the server for the port that it was given.',
      doubt: sharers.length > 0 ? undefined : 'harmless so far',
    };
  },
};

function runsFilesAtOnce(surveys: readonly TestResult[]): boolean {
  const runs = [...new Map(surveys.map(({ run }) => [run.id, run])).values()].sort((a, b) => a.began - b.began);
  return runs.some((run, index) => index > 0 && run.began < (runs[index - 1]?.soFar ?? 0));
}
