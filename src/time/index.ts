export { type Clock, clock } from './controls.js';
export type { Duration } from './duration.js';
export { integrationPatience, type PatienceConfig, withPatience } from './patience.js';
export { type VirtualTimeOptions, withVirtualTime } from './with-virtual-time.js';
