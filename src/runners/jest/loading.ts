// Jest has no event for a file that fails to load, but it tears down the runtime of every file.
// @build entry
import { beforeEachCall, forward, peek } from '../../platform/index.js';
import { beginLoading, untimedRun } from '../session.js';
import { loadedPackage } from './running.js';
import { watchTransforms } from './transforms.js';

/** The host ends it when the file's tests start. */
export function watchLoading(what: string, realm: typeof globalThis): void {
  const prototype = peek(peek(loadedPackage('jest-runtime'), 'default'), 'prototype') as object | undefined;
  forward(prototype, 'teardown', beforeEachCall(failLoading));
  if (peek(prototype, 'teardown')) beginLoading(what, realm);
}

export async function watchSetupFiles(realm: typeof globalThis): Promise<void> {
  await watchTransforms(loadedPackage('@jest/transform'));
  watchLoading('the setup files', realm);
}

function failLoading(): void {
  untimedRun()?.end(true);
}
