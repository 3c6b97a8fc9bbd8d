import { types } from '../../node/builtins.js';
import { Object, Reflect } from '../../platform/builtins.js';
import { vitest } from './running.js';

const LEFT_BY_HOOKS = /^(?:(?:trigger_)?async_id_symbol|kResourceStore|destroyed)$/;

/** Keeps the symbols that async hooks put on a promise out of snapshots, which would otherwise stop matching. */
export function hideHookSymbolsInSnapshots(): void {
  vitest.expect.addSnapshotSerializer({
    test: types.isPromise,
    serialize(promise: object, config, indentation, depth, refs, print) {
      const fields = Object.getOwnPropertyDescriptors(promise);
      for (const key of Object.getOwnPropertySymbols(fields)) {
        if (LEFT_BY_HOOKS.test(key.description ?? '')) Reflect.deleteProperty(fields, key);
      }
      const twin: unknown = Object.create(Object.getPrototypeOf(promise) as object, fields);
      return refs.includes(promise) ? '[Circular]' : print(twin, config, indentation, depth, [...refs, promise]);
    },
  });
}
