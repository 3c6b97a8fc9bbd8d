import type { TrackedScope } from '../node/scope/tracked-scope.js';
import { commandSettings } from '../report/index.js';
import type { FindingKind, FindingLevel } from '../scope/index.js';

/** What a finding of this kind does in `scope`, leaving `allow` aside. */
export function levelOf(kind: FindingKind, scope: TrackedScope): FindingLevel {
  const { findings, warn } = commandSettings();
  const level = findings?.[kind] ?? scope.settings.findings[kind];
  return warn && level === 'error' ? 'warn' : level;
}

/** Whether a finding of this kind would be reported, and so is worth looking for. */
export function isWanted(kind: FindingKind, scope: TrackedScope): boolean {
  return !scope.allowed.has(kind) && levelOf(kind, scope) !== 'off';
}

/** Whether a finding of this kind would fail the test. */
export function failsOn(kind: FindingKind, scope: TrackedScope): boolean {
  return !scope.allowed.has(kind) && levelOf(kind, scope) === 'error';
}
