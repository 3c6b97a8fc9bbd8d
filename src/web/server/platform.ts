// The platform for Bun and Deno. They have enough of Node's modules for most of Node's platform to serve.
import { isOwnFile, isUserFile, toPath } from '../../node/files.js';
import { platform as nodePlatform } from '../../node/platform.js';
import type { Platform } from '../../platform/platform.js';
import { frameOf, tracer } from '../stacks.js';
import { Deno } from './builtins.js';

/** Deno would stop to ask, or throw, for what is only a nicety. */
function isGranted(permission: { name: string; variable?: string; path?: string }): boolean {
  return !Deno || Deno.permissions.querySync(permission).state === 'granted';
}

export const platform: Platform = {
  ...nodePlatform,
  environmentVariable: (variable) =>
    isGranted({ name: 'env', variable }) ? nodePlatform.environmentVariable(variable) : undefined,
  readSource: (path) => (isGranted({ name: 'read', path }) ? nodePlatform.readSource(path) : undefined),
  // Both map a stack to the source as they print it.
  captureTrace: tracer(
    (script) => isOwnFile(toPath(script)),
    (script) => isUserFile(toPath(script)),
  ),
  locate: (site) => frameOf(site, toPath(site.script)),
};
