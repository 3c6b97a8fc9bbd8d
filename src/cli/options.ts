import { parseArgs } from 'node:util';
import { badArgument, checkOneOf } from '../platform/index.js';
import {
  type CommandSettings,
  parseBudget,
  parseReporter,
  type ReporterChoice,
  UsageError,
  type Variable,
  variables,
} from '../report/index.js';
import { runners } from '../runners/list.js';
import { defaultClocks, type FindingKind, findingKinds, findingLevels } from '../scope/index.js';
import { parseToken, type Token } from '../shake/token.js';

const names = runners.map(({ name }) => name);

export const isRunner = (word: unknown): boolean => names.includes(word as string);

const HINT = "Our options go before the runner's name. See whenready --help.";

export function commandNotFound(command: string): UsageError {
  const choices = runners.flatMap(({ name, package: found }) => (found?.subcommand ? [] : `'${name}'`)).join(', ');
  const others = runners.flatMap(({ example, package: found }) => (found?.subcommand ? `\`${example}\`` : []));
  return new UsageError(
    `The runner must be one of ${choices}, but got '${command}', and no command of that name was found.\n` +
      `You can also name ${others.join(', ')}, or a script such as \`npm test\`.\n${HINT}`,
  );
}

export interface ShakeRequest {
  /** In milliseconds. */
  readonly budget: number | undefined;
  readonly variables: readonly Variable[] | undefined;
  /** The command line without the options of the search, for a finding to quote. */
  readonly words: readonly string[];
}

/** What to do with the findings once the run is over. */
export interface OutputRequest {
  readonly reporters: readonly ReporterChoice[] | undefined;
  readonly baseline: 'update' | 'prune' | undefined;
  readonly maxWarnings: number | undefined;
  readonly requiresGuarded: boolean;
}

interface CommonRequest {
  /** Other places for the two files. */
  readonly files: { readonly config: string | undefined; readonly baseline: string | undefined };
  readonly output: OutputRequest;
}

export interface RunRequest extends CommonRequest {
  readonly action: 'run';
  readonly command: string;
  readonly args: string[];
  readonly settings: CommandSettings;
  readonly shake: ShakeRequest | undefined;
  readonly replay: Token | undefined;
}

export type Request =
  | { readonly action: 'help' | 'version' }
  | (CommonRequest & { readonly action: 'merge'; readonly reports: string[] })
  | RunRequest;

const [SWITCH, TEXT] = [{ type: 'boolean' }, { type: 'string' }] as const;

/** Those that `--merge` takes too. */
const outputOptions = {
  reporter: { type: 'string', multiple: true },
  'max-warnings': TEXT,
  'require-guarded': SWITCH,
  merge: SWITCH,
  config: TEXT,
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const;

const options = {
  ...outputOptions,
  observe: SWITCH,
  warn: SWITCH,
  enforce: SWITCH,
  clock: TEXT,
  shake: SWITCH,
  budget: TEXT,
  vary: TEXT,
  replay: TEXT,
  tags: TEXT,
  'exclude-tags': TEXT,
  baseline: TEXT,
  'update-baseline': SWITCH,
  'prune-baseline': SWITCH,
  ...(Object.fromEntries(findingKinds.map((kind) => [kind, TEXT])) as Record<FindingKind, typeof TEXT>),
} as const;

type Values = ReturnType<typeof parseArgs<{ options: typeof options }>>['values'];

/** A finding's `Replay` line leaves these out: they belong to the search, or would write over its reports. */
const SEARCH_OPTIONS = ['shake', 'budget', 'vary', 'reporter', 'max-warnings', 'update-baseline', 'prune-baseline'];

/** Everything from the first word that is not an option of ours is the user's command. */
export function parseRequest(argv: string[]): Request {
  const { tokens } = parseArgs({ args: argv, options, strict: false, tokens: true });
  const at = tokens.find((token) => token.kind === 'positional')?.index ?? argv.length;
  const own = tokens.filter((token) => token.kind === 'option').filter(({ index }) => index < at);
  const [command, ...args] = argv.slice(at);
  try {
    if (own.some(({ name }) => name === 'merge')) return parseMerge(argv);
    const starved = own.find(({ inlineValue, value }) => !inlineValue && isRunner(value));
    // A tag may have a runner's name.
    const isTag = starved?.name.endsWith('tags') && command !== undefined;
    if (starved && !isRunner(command) && !isTag) throw new Error(`${argv[starved.index]} needs a value.`);
    const { values } = parseArgs({ args: argv.slice(0, at), options });
    if (values.help || values.version) return { action: values.help ? 'help' : 'version' };
    const [settings, common] = [parseSettings(values), parseCommon(values)];
    if (!command) throw new Error(`Name the runner to start (${names.join(', ')}), or a command such as npm test.`);
    const ofSearch = own
      .filter(({ name }) => SEARCH_OPTIONS.includes(name))
      .flatMap(({ index, inlineValue }) => [index, index + Number(inlineValue === false)]);
    const shake = parseShake(
      values,
      argv.filter((word, index) => !ofSearch.includes(index) && !(index > at && updatesSnapshots(word))),
    );
    const replay = values.replay === undefined ? undefined : parseToken('--replay', values.replay);
    return { action: 'run', command, args, settings, shake, replay, ...common };
  } catch (error) {
    throw new UsageError(`${(error as Error).message}\n${HINT}`);
  }
}

function parseMerge(argv: string[]): Request {
  const { values, positionals } = parseArgs({ args: argv, options, allowPositionals: true });
  if (values.help || values.version) return { action: values.help ? 'help' : 'version' };
  const other = Object.keys(values).find((name) => !(name in outputOptions));
  if (other) throw new Error(`--merge runs no test, so --${other} would do nothing. Give it to each shard.`);
  if (positionals.length === 0) throw new Error('--merge needs the JSON reports to join.');
  return { action: 'merge', reports: positionals, ...parseCommon(values) };
}

/** The one of `names` that has been given, if any. */
function oneAtMost<Name extends keyof Values>(values: Values, names: readonly Name[]): Name | undefined {
  const [first, second] = names.filter((name) => values[name] !== undefined);
  if (second) throw new Error(`Choose one of --${first} and --${second}.`);
  return first;
}

function parseSettings(values: Values): CommandSettings {
  const levels = findingKinds.filter((kind) => kind in values).map((kind) => [kind, values[kind]] as const);
  for (const [kind, level] of levels) checkOneOf(`--${kind}`, level, findingLevels);
  const { clock, tags, 'exclude-tags': excludedTags } = values;
  if (clock !== undefined) checkOneOf('--clock', clock, defaultClocks);
  const mode = oneAtMost(values, ['observe', 'warn', 'enforce']);
  return {
    findings: Object.fromEntries(levels),
    ...(mode && { mode }),
    ...(clock && { clock }),
    ...(tags !== undefined && { tags }),
    ...(excludedTags !== undefined && { excludedTags }),
    ...(values['update-baseline'] && { updatesBaseline: true }),
  };
}

function parseCommon(values: Values): CommonRequest {
  const { config, baseline, reporter, 'max-warnings': most } = values;
  for (const [name, file] of Object.entries({ config, baseline }))
    if (file === '') throw new Error(`--${name} needs a file.`);
  if (most !== undefined && !/^\d+$/.test(most))
    throw badArgument('--max-warnings', 'a whole number, 0 or more', most, RangeError);
  const change = oneAtMost(values, ['update-baseline', 'prune-baseline', 'replay']);
  return {
    files: { config, baseline },
    output: {
      reporters: reporter?.map((text) => parseReporter('--reporter', text, process.cwd())),
      baseline: change === 'update-baseline' ? 'update' : change === 'prune-baseline' ? 'prune' : undefined,
      maxWarnings: most === undefined ? undefined : Number(most),
      requiresGuarded: values['require-guarded'] === true,
    },
  };
}

function parseShake(values: Values, words: string[]): ShakeRequest | undefined {
  const { budget, vary } = values;
  const isShaking = oneAtMost(values, ['shake', 'replay']) === 'shake';
  if (!isShaking && budget !== undefined) throw new Error('--budget is the time for --shake, which is missing.');
  if (!isShaking && vary !== undefined) throw new Error('--vary says what --shake varies, which is missing.');
  const chosen = vary?.split(',').map((name) => name.trim());
  for (const name of chosen ?? []) checkOneOf('--vary', name, variables);
  return isShaking
    ? {
        words,
        variables: chosen as Variable[] | undefined,
        budget: budget === undefined ? undefined : parseBudget('--budget', budget),
      }
    : undefined;
}

function updatesSnapshots(word: string): boolean {
  return runners.some(({ snapshotFlags }) => snapshotFlags?.test(word));
}
