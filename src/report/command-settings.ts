import { process } from '../node/builtins.js';
import { JSON } from '../platform/builtins.js';
import { threadSingleton } from '../platform/index.js';
import type { DefaultClock, FindingKind, FindingLevel, Mode } from '../scope/index.js';
import type { ProjectFiles } from './project.js';

/** The variable through which the `whenready` command reaches the runner's workers. */
export const COMMAND_VARIABLE = 'WHENREADY_COMMAND';

/** The variable through which `--shake` tells the command that it is a round. */
export const ROUND_VARIABLE = 'WHENREADY_ROUND';

/** What the `whenready` command was asked for. */
export interface CommandSettings {
  readonly findings?: Partial<Record<FindingKind, FindingLevel>>;
  readonly clock?: DefaultClock;
  readonly mode?: Mode | undefined;
  /** The filters for specs, each a list with commas. */
  readonly tags?: string;
  readonly excludedTags?: string;
  /** Set if the command has found or been given a config file or a baseline. Otherwise each runner looks for its own. */
  readonly project?: ProjectFiles | undefined;
  /** Whether every finding is known, since it is going into the baseline. */
  readonly updatesBaseline?: boolean | undefined;
  /** The command's process. */
  readonly pid?: number;
  /** The file to which each worker appends its events. */
  readonly eventFile?: string;
  /** Set in each run that `--shake` or `--replay` starts. */
  readonly round?: Round;
}

export interface Round {
  /** A `survey` is the first run, which holds nothing back. Nobody sees the runs of the `search`. */
  readonly purpose: 'survey' | 'search' | 'replay';
  readonly planFile: string;
  /** Whether its tests are only observed, so that what they leave lands where it would in a plain run. */
  readonly isUnheld: boolean;
  /** Where the survey is to leave its events. */
  readonly eventFile: string;
}

/** Read once, since a test may clear the environment. */
export const commandSettings = threadSingleton('command-settings', () => readSettings);

function readSettings(): CommandSettings {
  return threadSingleton('command', () => JSON.parse(process.env[COMMAND_VARIABLE] ?? '{}') as CommandSettings);
}
