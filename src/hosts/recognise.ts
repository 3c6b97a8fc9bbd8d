// Tells a runner's process from any other. Every Node process under the command loads this file, so it stays small.
import { existsSync, realpathSync } from 'node:fs';
import { relative, sep } from 'node:path';
import { optionFileTexts, textOf } from './option-files.js';
import type { PackagedRunner } from './supported.js';

const COMMANDS: [PackagedRunner, RegExp][] = [
  ['vitest', /^(.*[\\/]vitest)[\\/](?:vitest\.mjs|dist[\\/]cli\.js)$/],
  ['jest', /^(.*[\\/]jest(?:-cli)?)[\\/]bin[\\/]jest\.js$/],
  ['mocha', /^(.*[\\/]mocha)[\\/](?:bin[\\/]_?mocha(?:\.js)?|lib[\\/]cli[\\/]cli\.js)$/],
];

/** A runner, and the folder of the package that has its command. */
export interface Installation {
  readonly runner: PackagedRunner;
  readonly folder: string;
}

/** The file that Node runs for the argument `script`, which may be a link or lack its extension. */
export function fileOf(script: string): string | undefined {
  const file = [script, `${script}.js`].find((each) => existsSync(each));
  return file && realpathSync(file);
}

/** The runner whose command `script` is, if any. */
export function runnerBehind(script: string): Installation | undefined {
  const file = fileOf(script) ?? '';
  for (const [runner, pattern] of COMMANDS) {
    const folder = pattern.exec(file)?.[1];
    if (folder) return { runner, folder };
  }
  return undefined;
}

export function isCoverageTool(script: string): boolean {
  return /[\\/](c8|nyc)[\\/]bin[\\/]\1\.js$/.test(fileOf(script) ?? '');
}

/** Whether this process is a `node --test`, and whether it runs the tests itself or starts a process for each file. */
export function nodeTestRole(): 'launcher' | 'runner' | undefined {
  const files = optionFileTexts().join(' ');
  // A config file can turn `--test` on, but not in the process of a test file.
  const isInConfig = !process.env['NODE_TEST_CONTEXT'] && /"test"\s*:\s*(?:true|\{)/.test(files);
  if (!process.execArgv.includes('--test') && !isInConfig) return undefined;
  const flags = `${process.execArgv.join(' ')} ${process.env['NODE_OPTIONS']} ${files}`;
  return /test-isolation[=\s":]+none/.test(flags) ? 'runner' : 'launcher';
}

export function hasGlobalSetup(): boolean {
  return `${process.execArgv.join(' ')} ${process.env['NODE_OPTIONS']}`.includes('--test-global-setup');
}

const IMPORTS_NODE_TEST = /(?:\bfrom|\brequire\s*\(|\bimport\s*\()\s*['"]node:test['"]/;
const STARTS_FILES =
  /\brun\b[^{}]*\}\s*(?:from|=\s*(?:require|await import)\()\s*['"]node:test['"]|\.run\(\s*\{[^]*\bfiles\b/;

/** Whether `script` is a test file of node:test: one that its `run` has started, as borp does, or one that is run directly. */
export function isNodeTestFile(script: string): boolean {
  const file = fileOf(script);
  // A package manager inherits the variable, if it was a test that started the command.
  if (!file || relative('.', file).split(sep).includes('node_modules')) return false;
  if (process.env['NODE_TEST_CONTEXT']) return true;
  const text = textOf(file);
  return IMPORTS_NODE_TEST.test(text) && !STARTS_FILES.test(text);
}
