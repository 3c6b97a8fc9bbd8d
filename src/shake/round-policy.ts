import { JsonLines } from '../node/index.js';
import { commandSettings } from '../report/index.js';
import type { RoundPolicy } from '../runners/facts.js';
import { currentPlan, idOf, type Outcome, portablePath } from './plan.js';

/** Set in each run that `--shake` or `--replay` starts. */
export function roundPolicy(): RoundPolicy | undefined {
  const purpose = commandSettings().round?.purpose;
  return (
    purpose && {
      isHidden: purpose === 'search',
      isFirstRun: purpose === 'survey',
      hasFailures: () =>
        new JsonLines<Outcome>(currentPlan().resultFile).read()?.some(({ failure }) => failure) === true,
      keeps: (file) => currentPlan().files?.includes(idOf(portablePath(file))) !== false,
    }
  );
}
