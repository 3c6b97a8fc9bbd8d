// Type-checks source text against the built declarations, as a user's compiler would.
import { join } from 'node:path';
import { createProject, runNode, scratch } from './project.ts';

/**
 * The compiler's complaints about `files`, a map from path to text. A line that must not compile goes under
 * `// @ts-expect-error`, and Vitest's `expectTypeOf` proves an inference.
 */
export async function typeErrors(files, compilerOptions = {}) {
  const options = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    module: 'nodenext',
    target: 'es2023',
    lib: ['esnext'],
    types: ['node'],
  };
  const folder = createProject({
    'package.json': '{ "type": "module" }',
    'tsconfig.json': JSON.stringify({ compilerOptions: { ...options, ...compilerOptions } }),
    ...files,
  });
  const { output, code } = await runNode(
    [join(scratch, 'node_modules/typescript/bin/tsc'), '--pretty', 'false'],
    folder,
  );
  return code === 0 ? '' : output || `tsc exited with ${code}`;
}
