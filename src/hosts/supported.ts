// A folder per runner, and the only code that knows one. Begin with a `host.ts`, which takes a `GuardedTest` through its
// life. `setup.ts` guards every test, and `test.ts` and `specs.ts` are the API of `whenready/<runner>`.

/** The runner versions that the hosts are tested on. `package.json` has the same ranges. */
export const supported = {
  vitest: {
    text: 'Vitest 4.1 and 5',
    install: 'vitest@4',
    accepts: (major: number, minor: number) => (major === 4 && minor >= 1) || major === 5,
  },
  jest: { text: 'Jest 30', install: 'jest@30', accepts: (major: number) => major === 30 },
  mocha: { text: 'Mocha 10, 11 and 12', install: 'mocha@12', accepts: (major: number) => major >= 10 && major <= 12 },
  node: { text: 'node:test from Node 20.19 on' },
} as const;
