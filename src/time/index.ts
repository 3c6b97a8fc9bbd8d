export type { Duration } from './duration.js';
export { integrationPatience, type PatienceConfig, withPatience } from './patience.js';
