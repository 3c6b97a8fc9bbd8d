import type { RunnerTask } from 'vitest';
import { toPath } from '../../node/index.js';
import { captureTrace, locate } from '../../platform/index.js';
import { stylesOn } from '../../specs/styles.js';
import { installVitestHost } from './host.js';
import { workerState } from './internals.js';
import { vitest } from './running.js';
import { config, specRunnerOf } from './spec-runner.js';
import { TestRunner } from './test-runner.js';

installVitestHost(false);

/**
 * Vitest knows only lines of the test's own file, and looks a few frames up for one. What another file adds is given
 * the line that brings that file in, so that an IDE still has somewhere to go.
 */
function ensureLocation(task: RunnerTask | undefined): void {
  if (!task || task.location || !config('includeTaskLocation')) return;
  const path = toPath(String(workerState('filepath')));
  const site = captureTrace(ensureLocation, 40).userSites.find(({ script }) => toPath(script) === path);
  const found = (site && locate(site)) ?? TestRunner.getCurrentSuite().suite?.location;
  if (found) task.location = { line: found.line, column: found.column };
}

const styleOf = stylesOn(specRunnerOf(vitest, TestRunner, ensureLocation));

/** A suite of plain tests: `test('drains in order', …)`. */
export const asyncFunSuite = styleOf('funSuite');
/** A subject and what it does: `it('drains', …)`. */
export const asyncFunSpec = styleOf('funSpec');
/** A subject and a verb: `it.should('drain', …)`. */
export const asyncFlatSpec = styleOf('flatSpec');
/** Nested clauses: `it.when('full', (it) => it.should('block', …))`. */
export const asyncWordSpec = styleOf('wordSpec');
/** Free text, nested at will: `spec('once closed', (spec) => spec.in('rejects', …))`. */
export const asyncFreeSpec = styleOf('freeSpec');
/** A feature and its scenarios: `scenario('drains', …)`. */
export const asyncFeatureSpec = styleOf('featureSpec');
