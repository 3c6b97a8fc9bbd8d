// The build chooses what `#platform` is: see `paths` in tsconfig.json.
import { platform } from '#platform';

export const { mainGlobal, threadSingleton, createContextStorage, environmentVariable, emitWarning } = platform;
export const { realClock, afterTurn } = platform;
export const { types, print, diffError, reporterDiffs } = platform;
export const { captureTrace, locate, framesIn, isOwnFile, isUserFile, shortPath, readSource, canAccess } = platform;
