import { join, Object, sep } from '../../runtime/builtins.js';
import { nativeRequire, shared, unsupported } from '../../runtime/index.js';
import { supported } from '../supported.js';
import { checkedVersion } from '../versions.js';

/** The jest-circus that runs the tests of this process, which need not be one that resolves from this package. */
export function runningCircus(): { readonly folder: string; readonly version: string } {
  return shared('running-circus', () => {
    const [folder] = Object.keys(nativeRequire.cache).flatMap(
      (file) => /^(.*[\\/]jest-circus)[\\/](?:build[\\/])?runner\.js$/.exec(file)?.[1] ?? [],
    );
    if (!folder) throw unsupported('jest-circus', `${supported.jest.text}, with their default testRunner`);
    return { folder, version: checkedVersion('jest', folder, 'jest-circus') ?? '' };
  });
}

/** One of the packages that Jest has loaded in this process. */
export function loadedPackage(name: string): unknown {
  return shared(`loaded ${name}`, (): unknown => {
    const entry = join(sep, name, 'build/index.js');
    const file = Object.keys(nativeRequire.cache).find((each) => each.endsWith(entry));
    return file && nativeRequire(file);
  });
}

/** Before 30.2, circus starts all the concurrent tests of a file at once, ahead of the `beforeAll` of their suites. */
export function runsConcurrentTestsInPlace(): boolean {
  return !/^(?:29|30\.[01])\./.test(runningCircus().version);
}
