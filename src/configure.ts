import { changeSettings } from './scope/index.js';
import { type Configuration, parseConfiguration } from './time/configuration.js';

/**
 * Changes the defaults, typically in a setup file. Where the runner isolates test files, a call in one reaches no other.
 *
 * @example
 * configure({ patience: { timeout: '3s' }, findings: { leak: 'warn' } });
 */
export function configure(configuration: Configuration): void {
  changeSettings(globalThis, parseConfiguration(configuration));
}
