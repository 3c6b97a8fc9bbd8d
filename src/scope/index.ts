// Who owns the running code. Begin with `scope.ts`. A type that public declarations mention is imported by name.
export * from './assertion.js';
export * from './assertion-events.js';
export * from './clock.js';
export * from './obligations.js';
export * from './owner-link.js';
export * from './scope.js';
export * from './settings.js';
