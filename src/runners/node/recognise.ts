// Tells the processes of node:test from any other.
import { relative, sep } from 'node:path';
import { optionFileTexts, textOf } from '../../node/command/option-files.js';
import { fileOf } from '../../node/command/scripts.js';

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
