import type { TrackedScope } from '../node/scope/tracked-scope.js';
import { commandSettings } from '../report/index.js';
import type { FindingKind, FindingLevel, Mode } from '../scope/index.js';

/** The mode of the tests in `scope`. A baseline is for when tests are held, and so is made with holds. */
export function modeOf({ settings }: Pick<TrackedScope, 'settings'>): Mode {
  const { mode = settings.mode, updatesBaseline } = commandSettings();
  return mode === 'observe' && updatesBaseline ? 'warn' : mode;
}

/** The level of this kind in `scope`, leaving `allow` and the mode aside. */
export function chosenLevelOf(kind: FindingKind, scope: TrackedScope): FindingLevel {
  return commandSettings().findings?.[kind] ?? scope.settings.findings[kind];
}

/** What a finding of this kind does in `scope`, leaving `allow` aside. */
export function levelOf(kind: FindingKind, scope: TrackedScope): FindingLevel {
  const level = chosenLevelOf(kind, scope);
  return level === 'error' && modeOf(scope) === 'warn' ? 'warn' : level;
}

/** Whether the audit looks for this kind. It does so under `allow` too, to count what that excuses. */
export function isLookedFor(kind: FindingKind, scope: TrackedScope): boolean {
  return chosenLevelOf(kind, scope) !== 'off';
}

/** Whether a finding of this kind would be reported, and so is worth waiting for. */
export function isWanted(kind: FindingKind, scope: TrackedScope): boolean {
  return !scope.allowed.has(kind) && isLookedFor(kind, scope);
}

/** Whether a finding of this kind would fail the test. */
export function failsOn(kind: FindingKind, scope: TrackedScope): boolean {
  return !scope.allowed.has(kind) && levelOf(kind, scope) === 'error';
}
