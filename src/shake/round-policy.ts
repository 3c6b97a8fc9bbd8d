import { commandSettings } from '../report/index.js';
import type { RoundPolicy } from '../runners/facts.js';
import { currentPlan, idOf, portablePath } from './plan.js';

/** Set in each run that `--shake` or `--replay` starts. */
export function roundPolicy(): RoundPolicy | undefined {
  const purpose = commandSettings().round?.purpose;
  return (
    purpose && {
      isHidden: purpose === 'search',
      isFirstRun: purpose === 'survey',
      keeps: (file) => currentPlan().files?.includes(idOf(portablePath(file))) !== false,
    }
  );
}
