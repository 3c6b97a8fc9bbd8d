export * from './command-settings.js';
export * from './event-log.js';
export * from './events.js';
export * from './fold.js';
export * from './usage-error.js';
