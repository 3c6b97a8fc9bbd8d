import { parseArgs } from 'node:util';
import { badArgument, checkOneOf } from '../platform/index.js';
import { type CommandSettings, UsageError } from '../report/index.js';
import { runners } from '../runners/list.js';
import { defaultClocks, findingKinds, findingLevels } from '../scope/index.js';
import { parseToken, type Token } from '../shake/token.js';
import { toMilliseconds } from '../time/duration.js';

const names = runners.map(({ name }) => name);

export const isRunner = (word: unknown): boolean => names.includes(word as string);

export const usage = `Usage: whenready [options] <${names.join('|')}> [the runner's arguments]
       whenready [options] <any command that starts one of them>

Runs your test runner with a guard that fails the tests which would silently pass.

Options:
  --observe                       report findings and change nothing else: start here
  --warn                          hold tests as usual, but let no finding fail them
  --clock <real|virtual>          the clock of every test and hook that sets none: on virtual, sleeps take no time
  --shake                         run the suite many times, with I/O and timers held back, to find flaky tests
  --budget <time>                 how long --shake searches, such as 90s or 5m (default: 20 runs' time, from 1m to 10m)
  --replay <token>                repeat one failure that --shake has found
  --late-failure <level>          work that a test started failed after its body returned (default: error)
  --swallowed-failure <level>     an assertion failed, and something ate the error (default: error)
  --unreached-assertion <level>   an assertion in a test never ran (default: error)
  --missing-await <level>         a promise was dropped, or checked in place of its value (default: error)
  --late-assertion <level>        an assertion passed, but only after its test's body had returned (default: warn)
  --leak <level>                  a timer or handle outlived afterEach (default: off)
  --timing-dependent <level>      --shake has made a test fail by a delay alone (default: error)
  --tags <a,b>                    run only the specs that have one of these tags
  --exclude-tags <a,b>            leave out the specs that have one of these tags
  -h, --help                      show this help
  -v, --version                   show the version

A level is error, warn or off, and wins over configure().

Examples:
  whenready npm test
  whenready --clock virtual npm test
  whenready --shake npm test
${runners.map(({ example }) => `  whenready ${example}`).join('\n')}`;

const HINT = "Our options go before the runner's name. See whenready --help.";

export function commandNotFound(command: string): UsageError {
  const choices = names.map((name) => `'${name}'`).join(', ');
  return new UsageError(
    `The runner must be one of ${choices}, but got '${command}', and no command of that name was found.\n${HINT}`,
  );
}

export interface ShakeRequest {
  /** In milliseconds. */
  readonly budget: number | undefined;
  /** The command line without the options of the search, for a finding to quote. */
  readonly words: readonly string[];
}

export type Request =
  | { readonly action: 'help' | 'version' }
  | {
      readonly action: 'run';
      readonly command: string;
      readonly args: string[];
      readonly settings: CommandSettings;
      readonly shake: ShakeRequest | undefined;
      readonly replay: Token | undefined;
    };

const options = {
  observe: { type: 'boolean' },
  warn: { type: 'boolean' },
  clock: { type: 'string' },
  shake: { type: 'boolean' },
  budget: { type: 'string' },
  replay: { type: 'string' },
  tags: { type: 'string' },
  'exclude-tags': { type: 'string' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
  ...Object.fromEntries(findingKinds.map((kind) => [kind, { type: 'string' } as const])),
} as const;

/** Everything from the first word that is not an option of ours is the user's command. */
export function parseRequest(argv: string[]): Request {
  const { tokens } = parseArgs({ args: argv, options, strict: false, tokens: true });
  const at = tokens.find((token) => token.kind === 'positional')?.index ?? argv.length;
  const [command, ...args] = argv.slice(at);
  try {
    const starved = tokens.find(
      (token) => token.kind === 'option' && token.index < at && !token.inlineValue && isRunner(token.value),
    );
    // A tag may have a runner's name.
    const isTag = starved?.kind === 'option' && starved.name.endsWith('tags') && command !== undefined;
    if (starved && !isRunner(command) && !isTag) throw new Error(`${argv[starved.index]} needs a value.`);
    const values: Record<string, unknown> = parseArgs({ args: argv.slice(0, at), options }).values;
    if (values['help']) return { action: 'help' };
    if (values['version']) return { action: 'version' };
    const levels = findingKinds.filter((kind) => kind in values).map((kind) => [kind, values[kind]] as const);
    for (const [kind, level] of levels) checkOneOf(`--${kind}`, level, findingLevels);
    const { clock, tags, 'exclude-tags': excludedTags } = values;
    if (clock !== undefined) checkOneOf('--clock', clock, defaultClocks);
    if (values['observe'] && values['warn']) throw new Error('Choose one of --observe and --warn.');
    const searchWords = new Set(
      tokens.flatMap((token) =>
        token.kind === 'option' && token.index < at && ['shake', 'budget'].includes(token.name)
          ? [token.index, token.index + Number(token.inlineValue === false)]
          : [],
      ),
    );
    if (!command) throw new Error(`Name the runner to start (${names.join(', ')}), or a command such as npm test.`);
    return {
      action: 'run',
      command,
      args,
      shake: parseShake(
        values,
        argv.filter((_word, index) => !searchWords.has(index)),
      ),
      replay: typeof values['replay'] === 'string' ? parseToken('--replay', values['replay']) : undefined,
      settings: {
        observe: values['observe'] === true,
        warn: values['warn'] === true,
        findings: Object.fromEntries(levels),
        ...(clock && { clock }),
        ...(typeof tags === 'string' && { tags }),
        ...(typeof excludedTags === 'string' && { excludedTags }),
      },
    };
  } catch (error) {
    throw new UsageError(`${(error as Error).message}\n${HINT}`);
  }
}

function parseShake({ shake, budget, replay }: Record<string, unknown>, words: string[]): ShakeRequest | undefined {
  if (shake && replay !== undefined) throw new Error('Choose one of --shake and --replay.');
  if (!shake && budget !== undefined) throw new Error('--budget is the time for --shake, which is missing.');
  if (budget !== undefined && !/^(?=.*[1-9])[\d.]+(?:ms|[smh])$/.test(budget as string))
    throw badArgument('--budget', "a time above 0 with a unit, such as '90s' or '5m'", budget, RangeError);
  return shake ? { words, budget: budget === undefined ? undefined : toMilliseconds('--budget', budget) } : undefined;
}
