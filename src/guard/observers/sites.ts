import { peek } from '../../platform/index.js';
import { packageBehind } from '../source/helpers.js';
import { isFunction } from '../source/nodes.js';
import type { Site } from '../source/sites.js';
import type { Syntax } from '../source/syntax.js';
import { libraries } from './libraries.js';
import { observed } from './observed.js';

/** Whether we would have seen this site run. An `expect` may come from any library. */
export function isObserved(site: Site, syntax: Syntax, realm: object): boolean {
  const { root, module, node } = site;
  if (module !== undefined && observed.modules.has(module)) return true;
  if (libraries.some((library) => library.wouldSee?.(site))) return true;
  if (root === '.should' && observed.modules.has('.should')) return true;
  if (
    root.endsWith('.assert') &&
    module === undefined &&
    [...observed.contextModules].some((name) => syntax.file.text.includes(name))
  ) {
    return isFunction(syntax.bindings.resolve(root.split('.')[0] ?? '', node));
  }
  const passedOn = module?.startsWith('.') && packageBehind(root.split('.')[0] ?? '', node, syntax);
  if (passedOn && observed.modules.has(passedOn)) return true;
  const isGlobal = !syntax.bindings.resolve(root, node);
  if (isGlobal && observed.functions.has(peek(realm, root) as object)) return true;
  return syntax.sites.some((other) => other.root === root && other.module === module && syntax.hasRun(other));
}
