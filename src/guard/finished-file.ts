// Work may fail when its whole file has finished. By then little is known of its test, so that the file can be freed.
import { Scope } from '../scope/scope.js';
import { defaultSettings } from '../scope/settings.js';
import type { Subject } from './report/report.js';
import { type RulesAfterFile, UncaughtErrors } from './uncaught-errors.js';

/** Gives a function that stands in for the scope of a test. It holds no object of the test, its file or its sandbox. */
export function standInFor(subject: Subject, wasCutShort: boolean, rules: RulesAfterFile = {}): () => Scope {
  const { name, isObserving, reporterShowsCode } = subject;
  const level = subject.scope.settings.findings['late-failure'];
  const isAllowed = subject.scope.allowed.has('late-failure');
  let made: Scope | undefined;

  return function standIn() {
    if (made) return made;
    const scope = (made = new Scope({
      settings: defaultSettings(),
      onStray: (stray) => uncaught.isOurs(stray) && uncaught.reportAfterwards(stray, wasCutShort),
    }));
    const uncaught: UncaughtErrors = new UncaughtErrors(
      { name, scope, isObserving, reporterShowsCode },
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
