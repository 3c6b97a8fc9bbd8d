import { RangeError } from '../platform/builtins.js';
import { badArgument, environmentVariable, singletonIn } from '../platform/index.js';

export const findingKinds = [
  'late-failure',
  'swallowed-failure',
  'unreached-assertion',
  'missing-await',
  'late-assertion',
  'leak',
  'timing-dependent',
] as const;

export const findingLevels = ['error', 'warn', 'off'] as const;

export const defaultClocks = ['real', 'virtual'] as const;

/** The clock of the tests and hooks that set none. */
export type DefaultClock = (typeof defaultClocks)[number];

/** A way in which a test would silently pass. */
export type FindingKind = (typeof findingKinds)[number];

/** What a finding does: fail its test, print a warning, or nothing. */
export type FindingLevel = (typeof findingLevels)[number];

/** Patience in milliseconds, before the time scale. */
export interface Patience {
  readonly timeout: number;
  readonly interval: number;
}

export interface Settings {
  clock: DefaultClock;
  patience: Partial<Patience>;
  findings: Record<FindingKind, FindingLevel>;
  /** Milliseconds for which a test may be held open after its body. */
  settleLimit: number;
  /** Real milliseconds for which a silent peer that has yet to reply holds a virtual clock. */
  quietWindow: number;
  /** How many timers one virtual clock may fire. */
  timerLimit: number;
  /** Set by the guard. */
  onChange?: () => void;
}

/** What `configure` has set. It is kept per realm, so that one Jest file cannot configure the next. */
export function settingsOf(realm: object): Settings {
  return singletonIn(realm, 'settings', defaultSettings);
}

export function defaultSettings(): Settings {
  return {
    clock: 'real',
    patience: {},
    findings: {
      'late-failure': 'error',
      'swallowed-failure': 'error',
      'unreached-assertion': 'error',
      'missing-await': 'error',
      'late-assertion': 'warn',
      leak: 'off',
      'timing-dependent': 'error',
    },
    settleLimit: 1000,
    quietWindow: 1200,
    timerLimit: 1_500_000,
  };
}

/** The factor by which a slow machine stretches patience and the settle limit. */
export function timeScale(): number {
  const text = environmentVariable('WHENREADY_TIME_SCALE')?.trim();
  if (!text) return 1;
  const scale = Number(text);
  if (scale > 0 && scale < Infinity) return scale;
  throw badArgument('WHENREADY_TIME_SCALE', 'a number above 0', text, RangeError);
}
