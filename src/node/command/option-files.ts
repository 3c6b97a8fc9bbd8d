// Node takes options from an env file or its config file, but only if NODE_OPTIONS is not set. Every Node process under
// the command loads this file, so it stays small.
import { readFileSync } from 'node:fs';

const FLAG = /^--(?:(env-file(?:-if-exists)?)|(?:experimental-(?:default-)?)?config-file)(?:=(.*))?$/s;

export function namesOptionFile(args: readonly string[]): boolean {
  return args.some((arg) => FLAG.test(arg));
}

/** The text of those files among this process's flags that may hold options. */
export function optionFileTexts(): string[] {
  return process.execArgv.flatMap((arg, index, args) => {
    const [flag, isEnvFile, inline] = FLAG.exec(arg) ?? [];
    if (!flag) return [];
    const next = args[index + 1];
    const text = textOf(inline ?? (next === undefined || next.startsWith('-') ? 'node.config.json' : next));
    return text === '' || (isEnvFile && !text.includes('NODE_OPTIONS')) ? [] : text;
  });
}

/** Empty for a file that cannot be read. */
export function textOf(file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch {
    return '';
  }
}
