// A runner's timeout is in real time, so under `--clock virtual` a step can sleep past it and still pass.
import { formatLocation, type Location, natives, showTime } from '../../runtime/index.js';
import { sharedClock } from '../../time/virtual/running.js';
import { commandSettings } from '../report/levels.js';
import { printToStderr } from '../report/stderr.js';
import { tally } from '../report/tally.js';

export interface TimedStep {
  readonly label: string;
  place(): Location | undefined;
  /** In milliseconds, read at the end, since a step may change it. Zero and `Infinity` stand for none. */
  timeout(): number | undefined;
}

/** For a step that starts now on the shared clock. Returns the function to call at its end. */
export function watchRealTimeout({ label, place, timeout }: TimedStep): () => void {
  const clock = sharedClock()?.shared;
  const [started, skippedBefore] = [natives.now(), clock?.skipped() ?? 0];
  return () => {
    const [limit, real] = [timeout(), natives.now() - started];
    const time = real + (clock?.skipped() ?? 0) - skippedBefore;
    if (!limit || real >= limit || time <= limit) return;
    const location = place();
    const where = location ? ` at ${formatLocation(location)}` : '';
    const text = `${label}${where} takes ${showTime(time)}, and its timeout is ${showTime(limit)}`;
    if (commandSettings().tallyFile) tally({ type: 'overdue', text });
    else printToStderr(`[whenready] This would time out on real time: ${text}.`);
  };
}
