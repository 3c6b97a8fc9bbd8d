// The one list of runners. Nothing else outside their folders names one.
import type { BuiltInRunner, PackagedRunner, RunnerFacts } from './facts.js';
import { jestFacts } from './jest/facts.js';
import { mochaFacts } from './mocha/facts.js';
import { nodeFacts } from './node/facts.js';
import { playwrightFacts } from './playwright/facts.js';
import { vitestFacts } from './vitest/facts.js';

export const builtInRunner: BuiltInRunner = nodeFacts;

export const runners: readonly RunnerFacts[] = [vitestFacts, jestFacts, mochaFacts, playwrightFacts, builtInRunner];

export const packagedRunners = runners.filter((runner): runner is PackagedRunner => runner.package !== undefined);
