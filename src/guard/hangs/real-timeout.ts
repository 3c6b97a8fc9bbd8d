// A runner's timeout is in real time, so under `--clock virtual` a step can sleep past it and still pass.
import { sharedClock } from '../../node/clock/running.js';
import { natives, printToStderr } from '../../node/index.js';
import { type Location, placeOf, shortPath } from '../../platform/index.js';
import { commandSettings, emitEvent } from '../../report/index.js';
import { describeOverdue } from '../../report/reporters/text.js';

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
    const step = { label, location: location && placeOf(location), time, timeout: limit };
    if (commandSettings().eventFile) emitEvent({ type: 'overdue', step });
    else
      printToStderr(
        `[whenready] This would time out on real time: ${describeOverdue({ ...step, location: location && { ...location, file: shortPath(location.file) } })}.`,
      );
  };
}
