// Durations, patience and virtual time. Begin with `test-time.ts`, one test's dealings with its clock. `virtual` has the
// clock and its driver, and `forwarders` the stand-ins for `setTimeout`, `Date` and the like.
export { type Clock, clock } from './controls.js';
export type { Duration } from './duration.js';
export { integrationPatience, type PatienceConfig, withPatience } from './patience.js';
export { type VirtualTimeOptions, withVirtualTime } from './with-virtual-time.js';
