// Jest maps stacks only from a file's `setupFilesAfterEnv` until its end. For other times, its transformer has the maps.
import { addMapReader } from '../../node/index.js';
import { Map, Object, Reflect } from '../../platform/builtins.js';
import {
  type Callable,
  forward,
  isThenable,
  isUserFile,
  peek,
  readSource,
  threadSingleton,
  unsupported,
} from '../../platform/index.js';
import { jestFacts } from './facts.js';

interface TransformPackage {
  createScriptTransformer?(config: object): Promise<object>;
}

const mapFiles = new Map<string, string>();

/** Gives the prototype of Jest's `ScriptTransformer`, which `jestTransform` does not export. */
export function watchTransforms(jestTransform: unknown): Promise<object> {
  return threadSingleton('jest-transforms', async () => {
    const transformer = await (jestTransform as TransformPackage | undefined)?.createScriptTransformer?.({
      transform: [],
    });
    if (!transformer) throw unsupported("Jest's ScriptTransformer", jestFacts.supported);
    const prototype = Object.getPrototypeOf(transformer) as object;
    for (const name of ['transformSource', 'transformSourceAsync']) forward<Callable>(prototype, name, { apply });
    addMapReader((script) => (mapFiles.has(script) ? readSource(mapFiles.get(script) ?? '') : undefined));
    return prototype;
  });
}

function apply(transform: Callable, self: unknown, args: [script: string]): unknown {
  const result: unknown = Reflect.apply(transform, self, args);
  const [script] = args;
  const note = (transformed: unknown): void => noteMapFile(script, peek(transformed, 'sourceMapPath'));
  if (isThenable(result)) result.then(note, () => {});
  else note(result);
  return result;
}

function noteMapFile(script: string, mapFile: unknown): void {
  if (typeof mapFile === 'string' && isUserFile(script)) mapFiles.set(script, mapFile);
}
