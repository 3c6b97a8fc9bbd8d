// `whenready.config.json`. `config.schema.json` says the same for editors.
import picomatch from 'picomatch/posix.js';
import { pathFrom } from '../../node/index.js';
import { Object } from '../../platform/builtins.js';
import { defaultClocks, findingKinds, findingLevels, modes, type SettingsLayer } from '../../scope/index.js';
import { CONFIGURATION_KEYS, parseConfiguration } from '../../time/configuration.js';
import { toMilliseconds } from '../../time/duration.js';
import { type Config, parseBudget, parseReporter, type ReporterChoice, reporterNames, variables } from '../config.js';
import { type Field, readJson } from './json-file.js';

const SETTINGS_KEYS = ['mode', ...CONFIGURATION_KEYS];

export function readConfig(path: string, root: string): Config {
  const file = readJson(
    {
      path,
      fix: 'correct it. An editor checks it as you type if it has "$schema": "./node_modules/whenready/config.schema.json".',
    },
    true,
  );
  file.optional((content) => content.object([...SETTINGS_KEYS, 'reporters', 'shake', 'overrides', '$schema']));
  file.at('$schema').optional((schema) => schema.string());
  const base = layerOf(file);
  const overrides = file.at('overrides').optional((list) => list.list(overrideOf)) ?? [];
  const shake = file.at('shake');
  shake.optional((each) => each.object(['budget', 'vary']));
  return {
    layersFor(testFile) {
      const name = testFile && pathFrom(root, testFile);
      return [base, ...overrides.flatMap(({ matches, layer }) => (name && matches(name) ? layer : []))];
    },
    hasVirtualClock: [base, ...overrides.map(({ layer }) => layer)].some(({ clock }) => clock === 'virtual'),
    reporters: file.at('reporters').optional((list) => filled(list, (item) => reporterOf(item, root))),
    shake: {
      budget: shake.at('budget').optional((budget) => budget.checked(parseBudget)),
      vary: shake.at('vary').optional((list) => filled(list, (item) => item.oneOf(variables))),
    },
  };
}

function filled<T>(list: Field, read: (item: Field) => T): T[] {
  const items = list.list(read);
  return items.length > 0 ? items : list.refuse('an array with something in it');
}

/** The checks here come first for their words, which name the key. */
function layerOf(settings: Field): SettingsLayer {
  const duration = (field: Field): unknown => field.optional((each) => each.checked(toMilliseconds));
  const [patience, findings] = [settings.at('patience'), settings.at('findings')];
  if (typeof patience.value !== 'object') duration(patience);
  else for (const key of ['timeout', 'interval']) duration(patience.object(['timeout', 'interval']).at(key));
  for (const key of ['settleLimit', 'quietWindow']) duration(settings.at(key));
  findings.optional((each) => each.object(findingKinds));
  for (const kind of findingKinds) findings.at(kind).optional((level) => level.oneOf(findingLevels));
  settings.at('clock').optional((clock) => clock.oneOf(defaultClocks));
  settings.at('timerLimit').optional((limit) => limit.count());
  const mode = settings.at('mode').optional((each) => each.oneOf(modes));
  const configuration = Object.fromEntries(CONFIGURATION_KEYS.map((key) => [key, settings.at(key).value]));
  return { ...parseConfiguration(configuration), ...(mode && { mode }) };
}

function overrideOf(override: Field): { matches: (name: string) => boolean; layer: SettingsLayer } {
  const globs = filled(override.object(['files', ...SETTINGS_KEYS]).at('files'), globOf);
  if (globs.every(({ excludes }) => excludes))
    override.at('files').refuse('an array with a pattern that does not start with "!"');
  return {
    matches: (name) =>
      globs.findLast(({ patterns }) => patterns.some((pattern) => pattern.test(name)))?.excludes === false,
    layer: layerOf(override),
  };
}

/** The pattern of a folder takes in all that is below it. */
function globOf(field: Field): { excludes: boolean; patterns: RegExp[] } {
  const [, negation, glob = ''] = /^(!(?!\())?(?:\.\/)?(.*?)\/*$/s.exec(field.string()) ?? [];
  if (glob === '' || /^(?:\/|[a-z]:[\\/])|\\(?![[\](){}!+@])/i.test(glob))
    field.refuse('a pattern with "/", relative to the folder of this file', 'write it like "packages/legacy/**".');
  const patterns = [glob, `${glob}/**`].map((each) => field.checked(() => picomatch.makeRe(each, { dot: true })));
  return { excludes: negation !== undefined, patterns };
}

function reporterOf(field: Field, root: string): ReporterChoice {
  field.oneOf(reporterNames, field.string().replace(/=.*/s, ''));
  return field.checked((name) => parseReporter(name, field.string(), root));
}
