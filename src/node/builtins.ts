// The one place from which Node's modules are taken, as they were when this file loaded. See `platform/builtins.ts`.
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

export const { process } = globalThis;
export const AssertionError = NodesAssertionError;
export const { AsyncLocalStorage, AsyncResource, createHook, executionAsyncId, executionAsyncResource } = asyncHooks;
export const { asyncWrapProviders } = asyncHooks as unknown as { asyncWrapProviders: object };
export const { subscribe } = channels;
export const getEventListeners = nodesGetEventListeners;
export const { accessSync, existsSync, mkdirSync, realpathSync, renameSync, statSync } = fs;
export const { closeSync, mkdtempSync, openSync, readdirSync, readFileSync, rmdirSync, unlinkSync, writeSync } = fs;
export const [createRequire, syncBuiltinESMExports] = [nodesCreateRequire, nodesSyncExports];
export const { Server } = net;
export const { tmpdir } = os;
export const { basename, dirname, isAbsolute, join, relative, resolve, sep } = path;
export const { performance } = perfHooks;
export const { fileURLToPath } = url;
export const { inspect, stripVTControlCharacters } = util;
export const types = { ...util.types };
export const promiseHooks: typeof v8.promiseHooks = { ...v8.promiseHooks };
export const { constants: vmConstants, createContext, runInContext: runInVmContext } = vm;
export const { runInThisContext, Script } = vm;

/** The modules themselves, since we patch them. */
export { threads, timers };
