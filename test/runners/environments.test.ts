// The guard's cases in each of the usual environments.
import { describe } from 'vitest';
import { describeCases } from '../support/cases.ts';
import { runners } from '../support/runners.ts';

const ENVIRONMENTS = [
  ['vitest', '--environment=happy-dom'],
  ['vitest', '--environment=jsdom'],
  ['vitest', '--environment=edge-runtime'],
  ['jest', '--env=@happy-dom/jest-environment'],
  ['jest', '--env=jsdom'],
  ['jest', '--env=@edge-runtime/jest-environment'],
];

describe.for(ENVIRONMENTS.filter(([runner]) => runners.includes(runner)))('%s %s', ([runner, flag]) => {
  describeCases(new URL('cases/environment.js', import.meta.url), [runner], { args: [flag] });
});
