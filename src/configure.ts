import { Object } from './runtime/builtins.js';
import { checkCount, checkOneOf, checkOptions } from './runtime/index.js';
import { type FindingKind, findingKinds, type FindingLevel, findingLevels, settingsOf } from './scope/settings.js';
import { type Duration, toMilliseconds } from './time/duration.js';
import { parsePatience, type PatienceConfig } from './time/patience.js';

/** The defaults that `configure` can change. What is left out stays as it was. */
export interface Configuration {
  /** The patience of every call that has no nearer setting. */
  readonly patience?: PatienceConfig | undefined;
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

/**
 * Changes the defaults, typically in a setup file. Where the runner isolates test files, a call in one reaches no other.
 *
 * @example
 * configure({ patience: { timeout: '3s' }, findings: { leak: 'warn' } });
 */
export function configure(configuration: Configuration): void {
  checkOptions('configuration', configuration, ['patience', 'findings', 'settleLimit', 'quietWindow', 'timerLimit']);
  const { patience, findings = {}, settleLimit, quietWindow, timerLimit } = configuration;
  if (timerLimit !== undefined && timerLimit !== Infinity) checkCount('timerLimit', timerLimit);
  checkOptions('findings', findings, findingKinds);
  const levels = Object.entries(findings).filter(([, level]) => level !== undefined);
  for (const [kind, level] of levels) checkOneOf(`findings['${kind}']`, level, findingLevels);

  // Everything is checked before anything is set, so that a refused call changes nothing.
  const settings = settingsOf(globalThis);
  Object.assign(settings, {
    patience: { ...settings.patience, ...parsePatience('patience', patience) },
    findings: { ...settings.findings, ...Object.fromEntries(levels) },
    settleLimit: settleLimit === undefined ? settings.settleLimit : toMilliseconds('settleLimit', settleLimit),
    quietWindow: quietWindow === undefined ? settings.quietWindow : toMilliseconds('quietWindow', quietWindow),
    timerLimit: timerLimit ?? settings.timerLimit,
  });
}
