import { process } from '../node/builtins.js';
import { JSON } from '../platform/builtins.js';
import { threadSingleton } from '../platform/index.js';
import type { DefaultClock, FindingKind, FindingLevel } from '../scope/index.js';

/** The variable through which the `whenready` command reaches the runner's workers. */
export const COMMAND_VARIABLE = 'WHENREADY_COMMAND';

/** The variable through which `--shake` tells the command that it is a round. */
export const ROUND_VARIABLE = 'WHENREADY_ROUND';

/** What the `whenready` command was asked for. */
export interface CommandSettings {
  readonly findings?: Partial<Record<FindingKind, FindingLevel>>;
  readonly clock?: DefaultClock;
  /** Turns every error into a warning. */
  readonly warn?: boolean;
  /** Reports findings and changes nothing else. */
  readonly observe?: boolean;
  /** The filters for specs, each a list with commas. */
  readonly tags?: string;
  readonly excludedTags?: string;
  /** The folder in which the command was started, and its process. */
  readonly root?: string;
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
}

/** Read once, since a test may clear the environment. */
export const commandSettings = threadSingleton('command-settings', () => readSettings);

function readSettings(): CommandSettings {
  return threadSingleton('command', () => JSON.parse(process.env[COMMAND_VARIABLE] ?? '{}') as CommandSettings);
}
