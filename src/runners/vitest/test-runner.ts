// Vitest exports `TestRunner` from 4.1 on. Before that, the class and its static functions have entries of their own.
import type * as Vitest from 'vitest';
import { builtinModule } from '../../node/index.js';
import { vitest, vitestFolder } from './running.js';

type TestRunnerClass = Pick<typeof Vitest.TestRunner, 'prototype' | 'getCurrentSuite' | 'getSuiteHooks' | 'getTestFn'>;

async function importEntry(name: string): Promise<Record<string, unknown>> {
  const { href } = builtinModule('node:url').pathToFileURL(`${vitestFolder}/dist/${name}.js`);
  return (await import(/* @vite-ignore */ href)) as Record<string, unknown>;
}

async function assemble(): Promise<TestRunnerClass> {
  const { prototype } = ((await importEntry('runners'))['VitestTestRunner'] ?? {}) as { prototype?: unknown };
  const { getCurrentSuite, getHooks, getFn } = await importEntry('suite');
  return { prototype, getCurrentSuite, getSuiteHooks: getHooks, getTestFn: getFn } as TestRunnerClass;
}

export const TestRunner: TestRunnerClass = (vitest as Partial<typeof Vitest>).TestRunner ?? (await assemble());
