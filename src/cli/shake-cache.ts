// What earlier searches of the same command have tried, so that the next goes on from there. It may be deleted, and
// whatever is wrong with it only costs time.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { unlessItFails } from '../platform/index.js';
import { RANKS, type Trial } from '../shake/cause.js';
import { LONG_DELAY } from '../shake/delays/trials.js';
import type { TestResult } from '../shake/plan.js';
import type { Search } from '../shake/search.js';

/** By test file: the hash of its text, and the trials that its tests have passed. */
type Entries = Record<string, { readonly hash: string; readonly passed: readonly string[] } | undefined>;

/** What is added to the rank of a place. */
const [IN_UNCHANGED_FILE, TRIED_BEFORE] = [50, 100];

const digestOf = (data: string | Buffer): string => createHash('sha256').update(data).digest('base64url').slice(0, 12);

const keyOf = ({ test }: TestResult, { variation: { delays = [] } }: Trial): string =>
  [test, ...delays.map(({ spot, visit, time }) => `${spot}-${visit}-${time === LONG_DELAY ? 'long' : 'short'}`)].join(
    '.',
  );

export class ShakeCache {
  readonly #file: string | undefined;
  readonly #entries: Entries;
  readonly #files = new Map<string, { readonly hash: string; readonly passed: Set<string> | undefined }>();

  constructor(command: readonly string[]) {
    const modules = modulesFolderOf(process.cwd());
    this.#file =
      modules && join(modules, '.cache', 'whenready', `shake-${digestOf([process.cwd(), ...command].join('\0'))}.json`);
    this.#entries = unlessItFails(() => ({ ...(JSON.parse(readFileSync(this.#file ?? '', 'utf8')) as Entries) })) ?? {};
  }

  /** Changed files come first, and what has been tried comes last. The cheap rounds are always made. */
  rankOf(survey: TestResult, trial: Trial): number {
    const { passed } = this.#stateOf(survey);
    if (trial.rank < RANKS.places || !passed) return trial.rank;
    return trial.rank + (passed.has(keyOf(survey, trial)) ? TRIED_BEFORE : IN_UNCHANGED_FILE);
  }

  save({ testSearches, isOver }: Search): void {
    const all = testSearches.flatMap(({ survey, passed }) =>
      passed.filter(({ variation }) => variation.delays).map((trial) => ({ survey, trial })),
    );
    // Once it has come round to what was tried before, it begins afresh.
    const hasComeRound = isOver || all.some(({ trial }) => trial.rank >= RANKS.places + TRIED_BEFORE);
    const entries = new Map(
      testSearches.map(({ survey }) => {
        const { hash, passed } = this.#stateOf(survey);
        return [survey.file, { hash, passed: hasComeRound ? [] : [...(passed ?? [])] }];
      }),
    );
    for (const { survey, trial } of isOver ? [] : all) entries.get(survey.file)?.passed.push(keyOf(survey, trial));
    const file = this.#file;
    if (!file) return;
    unlessItFails(() => {
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, JSON.stringify({ ...this.#entries, ...Object.fromEntries(entries) }));
    });
  }

  #stateOf({ file, names }: TestResult): { readonly hash: string; readonly passed: Set<string> | undefined } {
    const known = this.#files.get(file);
    if (known) return known;
    const hash = digestOf(unlessItFails(() => readFileSync(names.file ?? '')) ?? '');
    const entry = this.#entries[file];
    const state = { hash, passed: entry?.hash === hash ? unlessItFails(() => new Set(entry.passed)) : undefined };
    this.#files.set(file, state);
    return state;
  }
}

function modulesFolderOf(folder: string): string | undefined {
  const own = join(folder, 'node_modules');
  return existsSync(own) ? own : dirname(folder) === folder ? undefined : modulesFolderOf(dirname(folder));
}
