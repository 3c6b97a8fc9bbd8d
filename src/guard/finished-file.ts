// Work may fail when its whole file has finished. By then little is known of its test, so that the file can be freed.
import { TrackedScope } from '../node/scope/tracked-scope.js';
import { defaultSettings } from '../scope/index.js';
import { LateFailures, type RulesAfterFile } from './late-failures.js';
import type { Subject } from './report-finding.js';

/** Gives a function that stands in for the scope of a test. It holds no object of the test, its file or its sandbox. */
export function standInFor(subject: Subject, wasCutShort: boolean, rules: RulesAfterFile = {}): () => TrackedScope {
  const { name, titles, file, isObserving, reporterShowsCode } = subject;
  const level = subject.scope.settings.findings['late-failure'];
  const isAllowed = subject.scope.allowed.has('late-failure');
  let made: TrackedScope | undefined;

  return function standIn() {
    if (made) return made;
    const scope = (made = new TrackedScope({
      settings: defaultSettings(),
      onUncaught: (uncaught) => lateFailures.isOurs(uncaught) && lateFailures.reportAfterwards(uncaught, wasCutShort),
    }));
    const lateFailures: LateFailures = new LateFailures(
      { name, titles, file, scope, isObserving, reporterShowsCode },
      { sites: [] },
      rules,
    );
    scope.settings.findings['late-failure'] = level;
    if (isAllowed) scope.allowed.add('late-failure');
    scope.work.label = `the test "${name}"`;
    scope.bodyEnded = true;
    scope.close(standIn);
    return scope;
  };
}
