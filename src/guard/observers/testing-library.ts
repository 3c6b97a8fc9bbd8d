import { calleeName, isFunction, namesAlong } from '../source/nodes.js';
import type { Library } from './library.js';

const FINDERS = /^find(?:All)?By(?:Text|Role|LabelText|PlaceholderText|AltText|Title|DisplayValue|TestId)$/;

/** Its waits are known by their names, since most suites import them through a helper of their own. */
export const testingLibrary: Library = {
  name: '@testing-library/dom',

  isWait(call, bindings) {
    const name = calleeName(call);
    if (FINDERS.test(name) || name === 'waitForElementToBeRemoved') return true;
    return name === 'waitFor' && isFunction(call.arguments[0]) && !!bindings.importOf(namesAlong(call)[0] ?? '', call);
  },
};
