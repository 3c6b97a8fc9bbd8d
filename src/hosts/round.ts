import { commandSettings } from '../guard/report/levels.js';
import { loadNatively } from '../runtime/shared.js';

/** Whether this run is one that only `--shake` looks at, and so is to leave no snapshots, coverage or reports. */
export function isHiddenRound(): boolean {
  return commandSettings().round?.purpose === 'search';
}

/** Whether this run holds things back: a round of the search, or a replay. */
export function isDelayingRound(): boolean {
  const { round } = commandSettings();
  return round !== undefined && round.purpose !== 'survey';
}

/** For a host to call once the guard is installed. Only the runs of `--shake` and `--replay` load anything. */
export function joinAnyRound(): void {
  if (commandSettings().round)
    loadNatively<typeof import('../races/shake/worker.js')>('races/shake/worker').joinRound();
}

/** `args` without the flags whose names `pattern` matches. Its group matches those that take a value. */
export function withoutFlags(args: readonly string[], pattern: RegExp): string[] {
  const takesNext = (arg = ''): boolean => pattern.exec(arg)?.[1] !== undefined;
  return args.filter(
    (arg, index) => !pattern.test(arg.replace(/=.*/s, '')) && !(takesNext(args[index - 1]) && !arg.startsWith('-')),
  );
}
