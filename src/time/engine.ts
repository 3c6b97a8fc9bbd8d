// What the vocabulary needs from above: virtual clocks, and the guard. The build chooses what `#engine` is, as it does `#platform`.
import { engine } from '#engine';

export const { clockInForce, runOnOwnClock, failuresOf, hangNote, isFollowed, markAsTest } = engine;
export const { declaring, runningTest, startTimeLimit, tagFilters } = engine;
