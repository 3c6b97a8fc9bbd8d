// What the formats for CI have in common. They show new findings only, since known ones would bury those.
import { stripVTControlCharacters } from '../../node/builtins.js';
import { builtinModule } from '../../node/index.js';
import { Map, Math } from '../../platform/builtins.js';
import type { Location } from '../../platform/index.js';
import type { FindingKind } from '../../scope/index.js';
import { keyOf } from '../baseline.js';
import type { FindingRecord } from '../events.js';
import { newFindings, type RunReport } from '../run-report.js';
import { onOneLine, showLocation } from './text.js';

export const KIND_DESCRIPTIONS: Record<FindingKind, string> = {
  'late-failure': 'Work that a test started has failed, and nothing waited for it.',
  'swallowed-failure': 'An assertion has failed, and something discarded its error.',
  'unreached-assertion': 'An assertion in a test never ran.',
  'missing-await': 'A promise was dropped, or was checked in place of its value.',
  'late-assertion': 'An assertion passed, but only after its test had returned.',
  leak: 'A timer or a handle outlived its test.',
  'timing-dependent': 'A test passes only by lucky timing.',
  'date-dependent': 'A test fails in some time zone, or at some moment of the calendar.',
  'random-dependent': 'A test fails for some random values.',
  'order-dependent': 'A test fails when other tests run before it, or when they do not.',
  'unexplained-flake': 'A test has both passed and failed, and nothing that was varied explains it.',
};

export interface CiFinding extends FindingRecord {
  /** Its path is from the top of the repository. */
  readonly place: Location;
  readonly message: string;
  /** The same from run to run and from line to line, and different for each finding. */
  readonly fingerprint: string;
}

/** `prefix` is the way from the top of the repository to the root. */
export function findingsForCi(run: RunReport, prefix: string): CiFinding[] {
  const seen = new Map<string, number>();
  return newFindings(run).map((finding) => {
    const { kind, file, titles, location = { file, line: 1, column: 1 } } = finding;
    const key = keyOf({ file: prefix + file, test: titles, kind });
    seen.set(key, (seen.get(key) ?? 0) + 1);
    return {
      ...finding,
      place: {
        file: builtinModule('node:path').posix.normalize(prefix + location.file),
        line: Math.max(1, location.line),
        column: Math.max(1, location.column),
      },
      message: describe(finding),
      fingerprint: createHash('sha256')
        .update(`${key} ${seen.get(key)}`)
        .digest('hex')
        .slice(0, 32),
    };
  });
}

const { createHash } = builtinModule('node:crypto');

const LONGEST_THROWN = 1000;

function describe({ titles, problem, thrown = '', related, fix, replay }: FindingRecord): string {
  const lines = [
    `In "${onOneLine(titles.join(' > '))}": ${problem}`,
    thrown.length > LONGEST_THROWN ? `${thrown.slice(0, LONGEST_THROWN)}…` : thrown,
    ...related.map((line) => `${line.label} ${showLocation(line)}`),
    `Fix: ${fix}`,
    replay && `Replay: ${replay}`,
  ];
  return stripVTControlCharacters(lines.filter(Boolean).join('\n'));
}
