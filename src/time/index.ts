// Durations, patience and the controls of virtual time. The clock itself is the platform's: see `engine.ts`.
export { type Clock, clock } from './controls.js';
export type { Duration } from './duration.js';
export { integrationPatience, type PatienceConfig, withPatience } from './patience.js';
export { type VirtualTimeOptions, withVirtualTime } from './with-virtual-time.js';
