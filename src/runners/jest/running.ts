import { join, sep } from '../../node/builtins.js';
import { nativeRequire } from '../../node/index.js';
import { Object } from '../../platform/builtins.js';
import { threadSingleton, unsupported } from '../../platform/index.js';
import { checkedVersion } from '../installation.js';
import { jestFacts } from './facts.js';

/** The jest-circus that runs the tests of this process, which need not be one that resolves from this package. */
export function runningCircus(): { readonly folder: string; readonly version: string } {
  return threadSingleton('running-circus', () => {
    const [folder] = Object.keys(nativeRequire.cache).flatMap(
      (file) => /^(.*[\\/]jest-circus)[\\/](?:build[\\/])?runner\.js$/.exec(file)?.[1] ?? [],
    );
    if (!folder) throw unsupported('jest-circus', `${jestFacts.supported}, with their default testRunner`);
    return { folder, version: checkedVersion(jestFacts, folder, 'jest-circus') ?? '' };
  });
}

/** One of the packages that Jest has loaded in this process. */
export function loadedPackage(name: string): unknown {
  return threadSingleton(`loaded ${name}`, (): unknown => {
    const entry = join(sep, name, 'build/index.js');
    const file = Object.keys(nativeRequire.cache).find((each) => each.endsWith(entry));
    return file && nativeRequire(file);
  });
}

/** Before 30.2, circus starts all the concurrent tests of a file at once, ahead of the `beforeAll` of their suites. */
export function runsConcurrentTestsInPlace(): boolean {
  return !/^(?:29|30\.[01])\./.test(runningCircus().version);
}
