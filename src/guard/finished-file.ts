// Work may fail when its whole file has finished. By then little is known of its test, so that the file can be freed.
import { TrackedScope } from '../node/scope/tracked-scope.js';
import { defaultSettings } from '../scope/index.js';
import { LateFailures, type RulesAfterFile } from './late-failures.js';
import type { Subject } from './report-finding.js';

/** Gives a function that stands in for the scope of a test. It holds no object of the test, its file or its sandbox. */
export function standInFor(subject: Subject, wasCutShort: boolean, rules: RulesAfterFile = {}): () => TrackedScope {
  const { name, titles, file, test, attempt, isObserving, reporterShowsCode } = subject;
  const {
    mode,
    findings: { 'late-failure': level },
  } = subject.scope.settings;
  const isAllowed = subject.scope.allowed.has('late-failure');
  let made: TrackedScope | undefined;

  return function standIn() {
    if (made) return made;
    const scope = (made = new TrackedScope({
      settings: { ...defaultSettings(), mode },
      onUncaught: (uncaught) => lateFailures.isOurs(uncaught) && lateFailures.reportAfterwards(uncaught, wasCutShort),
    }));
    const lateFailures: LateFailures = new LateFailures(
      { name, titles, file, test, attempt, scope, isObserving, reporterShowsCode },
      { sites: [] },
      rules,
    );
    scope.settings.findings['late-failure'] = level;
    if (isAllowed) scope.allowed.set('late-failure', []);
    scope.work.label = `the test "${name}"`;
    scope.bodyEnded = true;
    scope.close(standIn);
    return scope;
  };
}
