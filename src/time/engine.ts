// What the vocabulary needs from above: virtual clocks, and the guard. The build chooses what `#engine` is, as it does
// `#platform`. Each member of `Engine` is an export of its own, so that a bundler can leave out those that a page does not use.
export { clockInForce, failuresOf, hangNote, isFollowed, markAsTest, runOnOwnClock } from '#engine';
export { runningTest, startTimeLimit, tagFilters, watchFollowers } from '#engine';
