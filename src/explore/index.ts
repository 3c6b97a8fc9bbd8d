// Races between calls that take an unknown time. Begin with `explore.ts`. `slowed.ts` hands calls to the `scheduler.ts` of
// one run, `search.ts` says which orders to try, and `timeline.ts` and `replay.ts` tell of one that fails.
export { explore, type ExploreOptions } from './explore.js';
export { slowed } from './slowed.js';
