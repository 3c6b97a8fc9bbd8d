import { parseArgs } from 'node:util';
import type { CommandSettings } from '../guard/report/levels.js';
import type { RunnerName } from '../hosts/supported.js';
import { checkOneOf } from '../runtime/arguments.js';
import { defaultClocks, findingKinds, findingLevels } from '../scope/settings.js';
import { UsageError } from './usage-error.js';

const runners: readonly RunnerName[] = ['vitest', 'jest', 'mocha', 'node'];

export const isRunner = (word: unknown): word is RunnerName => runners.includes(word as RunnerName);

export const usage = `Usage: whenready [options] <${runners.join('|')}> [the runner's arguments]
       whenready [options] <any command that starts one of them>

Runs your test runner with a guard that fails the tests which would silently pass.

Options:
  --observe                       report findings and change nothing else: start here
  --warn                          hold tests as usual, but let no finding fail them
  --clock <real|virtual>          the clock of every test and hook that sets none: on virtual, sleeps take no time
  --late-failure <level>          work that a test started failed after its body returned (default: error)
  --swallowed-failure <level>     an assertion failed, and something ate the error (default: error)
  --unreached-assertion <level>   an assertion in a test never ran (default: error)
  --missing-await <level>         a promise was dropped, or checked in place of its value (default: error)
  --leak <level>                  a timer or handle outlived afterEach (default: off)
  --tags <a,b>                    run only the specs that have one of these tags
  --exclude-tags <a,b>            leave out the specs that have one of these tags
  -h, --help                      show this help
  -v, --version                   show the version

A level is error, warn or off, and wins over configure().

Examples:
  whenready npm test
  whenready vitest run
  whenready --clock virtual npm test
  whenready --observe jest --coverage
  whenready --leak warn mocha 'test/**/*.spec.js'
  whenready node --test`;

const HINT = "Our options go before the runner's name. See whenready --help.";

export function commandNotFound(command: string): UsageError {
  const names = runners.map((name) => `'${name}'`).join(', ');
  return new UsageError(
    `The runner must be one of ${names}, but got '${command}', and no command of that name was found.\n${HINT}`,
  );
}

export type Request =
  | { readonly action: 'help' | 'version' }
  | {
      readonly action: 'run';
      readonly command: string;
      readonly args: string[];
      readonly settings: CommandSettings;
      readonly environment: Record<string, string>;
    };

const options = {
  observe: { type: 'boolean' },
  warn: { type: 'boolean' },
  clock: { type: 'string' },
  tags: { type: 'string' },
  'exclude-tags': { type: 'string' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
  ...Object.fromEntries(findingKinds.map((kind) => [kind, { type: 'string' } as const])),
} as const;

/** The options that only set the variable which the specs read. */
const TAG_VARIABLES = { tags: 'WHENREADY_TAGS', 'exclude-tags': 'WHENREADY_EXCLUDE_TAGS' };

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
    const isTag = starved?.kind === 'option' && starved.name in TAG_VARIABLES && command !== undefined;
    if (starved && !isRunner(command) && !isTag) throw new Error(`${argv[starved.index]} needs a value.`);
    const values: Record<string, unknown> = parseArgs({ args: argv.slice(0, at), options }).values;
    if (values['help']) return { action: 'help' };
    if (values['version']) return { action: 'version' };
    const levels = findingKinds.filter((kind) => kind in values).map((kind) => [kind, values[kind]] as const);
    for (const [kind, level] of levels) checkOneOf(`--${kind}`, level, findingLevels);
    const { clock } = values;
    if (clock !== undefined) checkOneOf('--clock', clock, defaultClocks);
    if (values['observe'] && values['warn']) throw new Error('Choose one of --observe and --warn.');
    if (!command) throw new Error(`Name the runner to start (${runners.join(', ')}), or a command such as npm test.`);
    return {
      action: 'run',
      command,
      args,
      environment: Object.fromEntries(
        Object.entries(TAG_VARIABLES).flatMap(([option, variable]) =>
          option in values ? [[variable, String(values[option])]] : [],
        ),
      ),
      settings: {
        observe: values['observe'] === true,
        warn: values['warn'] === true,
        findings: Object.fromEntries(levels),
        ...(clock && { clock }),
      },
    };
  } catch (error) {
    throw new UsageError(`${(error as Error).message}\n${HINT}`);
  }
}
