// Our options end where the user's command begins. One that stands later goes to that command, which may ignore it.
import { basename } from 'node:path';
import { builtInRunner, runners } from '../runners/list.js';
import { defaultClocks, findingKinds, findingLevels } from '../scope/index.js';
import { isRunner } from './options.js';

const isOneOf =
  (words: readonly string[]) =>
  (value: string): boolean =>
    words.includes(value);

/** Other tools have options of these names too, so the value has to be one that we would take. */
const VALUES = new Map<string, (value: string) => boolean>([
  ['--clock', isOneOf(defaultClocks)],
  ['--budget', (value) => /^[\d.]+(?:ms|[smh])$/.test(value)],
  ['--replay', (value) => /^v\d+\./.test(value)],
  ['--exclude-tags', Boolean],
  ['--tags', Boolean],
  ['--reporter', (value) => /^(?:sarif|gitlab)=/.test(value)],
  ...findingKinds.map((kind) => [`--${kind}`, isOneOf(findingLevels)] as const),
]);

const SWITCHES = ['--shake', '--observe', '--warn', '--update-baseline', '--prune-baseline', '--require-guarded'];

const takesText = (option = ''): boolean => runners.some(({ textOptions }) => textOptions?.test(option));

/** Cucumber and others have `--tags`. The runners do not, and npm keeps what stands before `--` for itself. */
function mayTakeTags(command: string, before: readonly string[]): boolean {
  if (command === 'npm') return before.includes('--');
  return command === 'node' ? !before.includes(builtInRunner.flag) : !isRunner(command);
}

/** What to say of the options of ours among `args`, if there are any. `own` are the words before the command. */
export function describeMisplacedOptions(
  own: readonly string[],
  command: string,
  args: readonly string[],
): string | undefined {
  // What follows another `whenready` is that one's.
  const inner = args.findIndex((arg) => /^whenready(?:@.*)?$/.test(basename(arg)));
  const given = own.map((word) => word.replace(/=.*/s, ''));
  const options = (inner < 0 ? args : args.slice(0, inner)).flatMap((arg, index) => {
    const [, name = '', inline] = /^([^=]*)(?:=(.*))?$/s.exec(arg) ?? [];
    const value = inline ?? args[index + 1] ?? '';
    if (given.includes(name) || takesText(args[index - 1])) return [];
    if (SWITCHES.includes(arg)) return arg;
    if (name.endsWith('tags') && mayTakeTags(command, args.slice(0, index))) return [];
    return VALUES.get(name)?.(value) ? `${name} ${value}` : [];
  });
  if (options.length === 0) return undefined;
  const words = options.join(' ');
  return (
    `whenready: ${words} went to ${command}, not to whenready, whose options go before the command.\n` +
    `Fix: whenready ${[...own, words, command].join(' ')} …`
  );
}
