import { afterAll, beforeAll, describe, test } from '@jest/globals';
import type { Host, Runnable } from '../../specs/host.js';
import { stylesOn } from '../../specs/styles.js';
import { NO_TIMEOUT } from '../../specs/watchdog.js';
import { watchTimeout } from './circus.js';
import { loadJestHost } from './load-host.js';

loadJestHost(false);

const timeoutNow = watchTimeout(globalThis);

const body = (run: Runnable) => (): Promise<void> => run({ timeout: timeoutNow() });

const host: Host = {
  suite({ title, only }, define) {
    (only ? describe.only : describe)(title, define);
  },
  test({ title, only, parallel }, run) {
    if (!run) return test.skip(title, () => {});
    const register = parallel ? test.concurrent : test;
    (only ? register.only : register)(title, body(run), NO_TIMEOUT);
  },
  beforeAll: (run) => beforeAll(body(run), NO_TIMEOUT),
  afterAll: (run) => afterAll(body(run), NO_TIMEOUT),
};

export const { asyncFunSuite, asyncFunSpec, asyncFlatSpec, asyncWordSpec, asyncFreeSpec, asyncFeatureSpec } =
  stylesOn(host);
