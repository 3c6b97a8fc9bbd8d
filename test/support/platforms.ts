// The platforms other than Node: where their programs are, and how to run tests in Chromium.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** The path of `program`, if it is on the PATH. */
export const findOnPath = (program) =>
  (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, program))
    .find(existsSync);

export const chromium = findOnPath('chromium') ?? findOnPath('chromium-browser');

export const launchOptions = {
  executablePath: chromium,
  // So that it talks to nothing but the test's own servers.
  args: [
    '--disable-gpu',
    '--disable-quic',
    '--no-first-run',
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
  ],
};

/** The text of a Vitest config for Chromium. `test` and `browser` are further settings, and `top` further lines. */
export const browserConfig = ({ test = {}, browser = {}, top = '' } = {}) => `
import { playwright } from '@vitest/browser-playwright';
export default {
  ${top}
  test: {
    ...${JSON.stringify(test)},
    browser: {
      enabled: true,
      headless: true,
      screenshotFailures: false,
      provider: playwright({ launchOptions: ${JSON.stringify(launchOptions)} }),
      instances: [{ browser: 'chromium' }],
      ...${JSON.stringify(browser)},
    },
  },
};`;

/** Says that `what` is skipped for want of `program`, and gives those words. In CI that is a failure. */
export function sayMissing(program, what) {
  const text = `${what} is not tested on ${program}, which is not on the PATH.`;
  if (process.env.WHENREADY_TEST_PLATFORMS === 'all') throw new Error(text);
  process.stderr.write(`${text}\n`);
  return text;
}
