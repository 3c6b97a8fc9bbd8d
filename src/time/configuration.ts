import { Object } from '../platform/builtins.js';
import { checkCount, checkOneOf, checkOptions } from '../platform/index.js';
import {
  type DefaultClock,
  defaultClocks,
  type FindingKind,
  findingKinds,
  type FindingLevel,
  findingLevels,
  type SettingsLayer,
} from '../scope/index.js';
import { type Duration, toMilliseconds } from './duration.js';
import { parsePatience, type PatienceConfig } from './patience.js';

/** The defaults that `configure` can change. What is left out stays as it was. */
export interface Configuration {
  /** The clock of every guarded test and hook that sets none. Those of a file share it. The command line wins over this. */
  readonly clock?: DefaultClock | undefined;
  /** The patience of every call that has no nearer setting. A bare duration is the timeout. */
  readonly patience?: PatienceConfig | Duration | undefined;
  /** What each kind of finding does. The command line wins over this. */
  readonly findings?: { readonly [Kind in FindingKind]?: FindingLevel | undefined } | undefined;
  /** How long the guard may hold a test open for work that its body left running. The default is 1 s. */
  readonly settleLimit?: Duration | undefined;
  /**
   * For how much real time a virtual clock waits on a silent socket, child process or worker that has yet to reply. After
   * an answer it waits a tenth of that. The default is 1.2 s.
   */
  readonly quietWindow?: Duration | undefined;
  /** How many timers a virtual clock fires before it takes them for a runaway loop. The default is 1,500,000. */
  readonly timerLimit?: number | undefined;
}

export const CONFIGURATION_KEYS = ['patience', 'findings', 'settleLimit', 'quietWindow', 'timerLimit', 'clock'];

/** @internal Checks all of it, and keeps only what it sets. */
export function parseConfiguration(configuration: Configuration): SettingsLayer {
  checkOptions('configuration', configuration, CONFIGURATION_KEYS);
  const { clock, patience, findings = {}, settleLimit, quietWindow, timerLimit } = configuration;
  if (clock !== undefined) checkOneOf('clock', clock, defaultClocks);
  if (timerLimit !== undefined && timerLimit !== Infinity) checkCount('timerLimit', timerLimit);
  checkOptions('findings', findings, findingKinds);
  const levels = Object.entries(findings).filter(([, level]) => level !== undefined);
  for (const [kind, level] of levels) checkOneOf(`findings['${kind}']`, level, findingLevels);
  return {
    patience: parsePatience('patience', patience),
    findings: Object.fromEntries(levels),
    ...(clock !== undefined && { clock }),
    ...(settleLimit !== undefined && { settleLimit: toMilliseconds('settleLimit', settleLimit) }),
    ...(quietWindow !== undefined && { quietWindow: toMilliseconds('quietWindow', quietWindow) }),
    ...(timerLimit !== undefined && { timerLimit }),
  };
}
