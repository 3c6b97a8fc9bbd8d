// The one place from which built-ins are taken. Tests replace, remove and spy on them, and a right test must neither
// break us nor see us. What is exported here is kept as it was when this file loaded. The linter refuses any other source.
import asyncHooks from 'node:async_hooks';
import channels from 'node:diagnostics_channel';
import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import perfHooks from 'node:perf_hooks';
import timers from 'node:timers';
import url from 'node:url';
import util from 'node:util';
import v8 from 'node:v8';
import vm from 'node:vm';
import threads from 'node:worker_threads';
// These modules are functions. For a default import of one, the CommonJS build derives an object from the main realm's
// `Function.prototype`. V8 reuses its shape for later objects outside, which then keep a Jest sandbox alive.
import { AssertionError as NodesAssertionError } from 'node:assert';
import { getEventListeners as nodesGetEventListeners } from 'node:events';
import { createRequire as nodesCreateRequire, syncBuiltinESMExports as nodesSyncExports } from 'node:module';

/** A twin of a class or a namespace, whose static functions stay the present ones. */
function withOwnStatics<T extends object>(original: T): T {
  const bound = (member: unknown): unknown => (typeof member === 'function' ? member.bind(original) : member);
  const twin = (typeof original === 'function' ? bound(original) : {}) as Record<string, unknown>;
  for (const key of globalThis.Object.getOwnPropertyNames(original)) {
    if (!globalThis.Object.hasOwn(twin, key)) twin[key] = bound(original[key as keyof T]);
  }
  return twin as T;
}

export const { AbortController, AggregateError, Date, Error, Map, process, Proxy, RangeError, Set } = globalThis;
export const { FinalizationRegistry, TypeError, WeakMap, WeakRef, WeakSet } = globalThis;
export const Array = withOwnStatics(globalThis.Array);
export const JSON = withOwnStatics(globalThis.JSON);
export const Math = withOwnStatics(globalThis.Math);
export const Object = withOwnStatics(globalThis.Object);
export const Promise = withOwnStatics(globalThis.Promise);
export const Reflect = withOwnStatics(globalThis.Reflect);
/** The class itself, for a subclass, which inherits its statics. */
export const NativePromise = globalThis.Promise;
export const { captureStackTrace } = Error;

export const AssertionError = NodesAssertionError;
export const { AsyncLocalStorage, AsyncResource, createHook, executionAsyncId, executionAsyncResource } = asyncHooks;
export const { asyncWrapProviders } = asyncHooks as unknown as { asyncWrapProviders: object };
export const { subscribe } = channels;
export const getEventListeners = nodesGetEventListeners;
export const { closeSync, mkdtempSync, openSync, readdirSync, readFileSync, rmdirSync, unlinkSync, writeSync } = fs;
export const [createRequire, syncBuiltinESMExports] = [nodesCreateRequire, nodesSyncExports];
export const { Server } = net;
export const { tmpdir } = os;
export const { dirname, isAbsolute, join, relative, resolve, sep } = path;
export const { performance } = perfHooks;
export const { fileURLToPath } = url;
export const { inspect, stripVTControlCharacters } = util;
export const types = { ...util.types };
export const promiseHooks: typeof v8.promiseHooks = { ...v8.promiseHooks };
export const { constants: vmConstants, createContext, runInContext: runInVmContext } = vm;
export const { runInThisContext, Script } = vm;

/** The modules themselves, since we patch them. */
export { threads, timers };
