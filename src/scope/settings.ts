import { Map, Object, RangeError } from '../platform/builtins.js';
import { badArgument, environmentVariable, singletonIn } from '../platform/index.js';

/** The findings that only `--shake` makes. */
export const shakeKinds = [
  'timing-dependent',
  'date-dependent',
  'random-dependent',
  'order-dependent',
  'unexplained-flake',
] as const;

export type ShakeKind = (typeof shakeKinds)[number];

export function isShakeKind(kind: string): kind is ShakeKind {
  return shakeKinds.includes(kind as ShakeKind);
}

export const findingKinds = [
  'late-failure',
  'swallowed-failure',
  'unreached-assertion',
  'missing-await',
  'late-assertion',
  'leak',
  ...shakeKinds,
] as const;

export const findingLevels = ['error', 'warn', 'off'] as const;

export const defaultClocks = ['real', 'virtual'] as const;

export const modes = ['enforce', 'warn', 'observe'] as const;

/** Whether findings fail tests, are warnings, or are warnings in a run that is otherwise left as it is. */
export type Mode = (typeof modes)[number];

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
  mode: Mode;
  clock: DefaultClock;
  patience: Partial<Patience>;
  findings: Record<FindingKind, FindingLevel>;
  /** Milliseconds for which a test may be held open after its body. */
  settleLimit: number;
  /** Real milliseconds for which a silent peer that has yet to reply holds a virtual clock. */
  quietWindow: number;
  /** How many timers one virtual clock may fire. */
  timerLimit: number;
}

/** What one call of `configure`, or one part of the config file, sets. */
export type SettingsLayer = Partial<Omit<Settings, 'findings'>> & { readonly findings?: Partial<Settings['findings']> };

/** What the guard adds to a realm's settings. */
export interface SettingsSource {
  /** The layers of the config file for a test file, or with none for all files. */
  layersFor(file: string | undefined): readonly SettingsLayer[];
  onChange(): void;
}

interface RealmSettings {
  source?: SettingsSource;
  readonly configured: SettingsLayer;
  /** They are changed in place, since `configure` may be called while a test runs. */
  readonly byFile: Map<string | undefined, Settings>;
}

/** They are kept per realm, so that one sandbox cannot configure the next. */
function settingsIn(realm: object): RealmSettings {
  return singletonIn(realm, 'settings', () => ({ configured: {}, byFile: new Map() }));
}

function applyLayer<T extends SettingsLayer>(target: T, layer: SettingsLayer): T {
  const [patience, findings] = [
    { ...target.patience, ...layer.patience },
    { ...target.findings, ...layer.findings },
  ];
  return Object.assign(target, layer, { patience, findings });
}

function combined({ source, configured }: RealmSettings, file: string | undefined): Settings {
  return [...(source?.layersFor(file) ?? []), configured].reduce<Settings>(applyLayer, defaultSettings());
}

/** The defaults, then the config file, then `configure`. The command line is asked where a setting is used. */
export function settingsOf(realm: object, file?: string): Settings {
  const all = settingsIn(realm);
  if (!all.byFile.has(file)) all.byFile.set(file, combined(all, file));
  return all.byFile.get(file) as Settings;
}

export function changeSettings(realm: object, layer: SettingsLayer, source?: SettingsSource): void {
  const all = settingsIn(realm);
  all.source ??= source;
  applyLayer(all.configured, layer);
  for (const [file, settings] of all.byFile) Object.assign(settings, combined(all, file));
  all.source?.onChange();
}

export function defaultSettings(): Settings {
  return {
    mode: 'enforce',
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
      'date-dependent': 'error',
      'random-dependent': 'error',
      'order-dependent': 'warn',
      'unexplained-flake': 'warn',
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
