// A folder per runner, and the only code that knows one. Begin with a `host.ts`, which takes a `GuardedTest` through its
// life. `setup.ts` guards every test, and `test.ts` and `specs.ts` are the API of `whenready/<runner>`.

/** The runner versions that the hosts are tested on. The peer ranges are open, so that it is we who refuse another. */
export const supported = {
  vitest: { text: 'Vitest 2 to 5', install: 'vitest@4', oldest: 2, newest: 5 },
  jest: { text: 'Jest 29 and 30', install: 'jest@30', oldest: 29, newest: 30 },
  mocha: { text: 'Mocha 8 to 12', install: 'mocha@12', oldest: 8, newest: 12 },
  node: { text: 'node:test from Node 20.19 on' },
} as const;

export type RunnerName = keyof typeof supported;

/** The runners that come from npm. */
export type PackagedRunner = Exclude<RunnerName, 'node'>;

/** The line of config that guards each runner, however it is started. */
export const configLines: Record<RunnerName, string> = {
  vitest: "setupFiles: ['whenready/vitest/setup'] under test in vitest.config.js",
  jest: "setupFilesAfterEnv: ['whenready/jest/setup'] in jest.config.js",
  mocha: '"require": ["whenready/mocha/setup"] in .mocharc.json',
  node: 'node --import whenready/node/setup --test',
};

export function installAdvice(runner: PackagedRunner): string {
  const { text, install } = supported[runner];
  return `whenready supports ${text}: npm install --save-dev ${install}`;
}

/** What to tell the user of `version`, unless it is supported. */
export function refusalOf(runner: PackagedRunner, version: string): string | undefined {
  const { oldest, newest } = supported[runner];
  const major = parseInt(version, 10);
  return major >= oldest && major <= newest
    ? undefined
    : `${runner} ${version} is not supported.\n${installAdvice(runner)}`;
}
