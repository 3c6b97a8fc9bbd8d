// In Vitest's main process, each project imports its `globalSetup` files, calls them, and later calls their teardowns.
import { addMapReader } from '../../node/index.js';
import { JSON, Map, Math, Reflect } from '../../platform/builtins.js';
import { beforeEachCall, type Callable, forward, isUserFile, singletonIn } from '../../platform/index.js';
import { beginGlobal, expectExitAfterSetup, pauseTracking, runGlobal } from '../session.js';
import type { MainVitest, Project } from './main-internals.js';

/** In real milliseconds. Vitest ends its process after `teardownTimeout`, and the report has to come before that. */
const PATIENCE = 2400;

export function watchGlobalSetup(vitest: MainVitest, project: Project): void {
  singletonIn(project, 'global-setup', () => {
    let lastMaps = new Map<string, string | undefined>();
    addMapReader((script) => lastMaps.get(script) ?? mapOf(project, script));
    // Before Vitest 3, the names have no underscore.
    const prefix = '_initializeGlobalSetup' in project ? '_' : '';
    forward<Callable>(project, `${prefix}initializeGlobalSetup`, { apply: setUp });
    forward<Callable>(project, `${prefix}teardownGlobalSetup`, {
      apply(tearDown, self, args) {
        // Vitest is about to forget them.
        lastMaps = usersMapsOf(project);
        return runGlobal('teardown', tearDown, self, args);
      },
    });
    const patience = Math.min(PATIENCE, vitest.config.teardownTimeout / 2);
    forward(
      vitest,
      'exit',
      beforeEachCall(() => expectExitAfterSetup(patience)),
    );
    return true;
  });
}

/** The source map of a module that the main process has run for `project`. The first way is that of Vitest 4. */
function mapOf({ runner }: Project, script: string): string | undefined {
  const map =
    runner?.evaluatedModules?.getModuleSourceMapById(script)?.map ?? runner?.moduleCache?.getSourceMap(script);
  return map ? JSON.stringify(map) : undefined;
}

function usersMapsOf(project: Project): Map<string, string | undefined> {
  const { evaluatedModules, moduleCache } = project.runner ?? {};
  const scripts = [...((evaluatedModules?.idToModuleMap ?? moduleCache)?.keys() ?? [])].filter(isUserFile);
  return new Map(scripts.map((script) => [script, mapOf(project, script)]));
}

function setUp(initialize: Callable, project: Project, args: unknown[]): unknown {
  const run = beginGlobal('setup', 'loading');
  const result = Reflect.apply(initialize, project, args) as Promise<unknown>;
  result.then(pauseTracking, () => {});
  return run ? run.endAfter(result) : result;
}
