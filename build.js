// Builds dist/esm and dist/cjs, each with its declarations. The code is not minified, so it needs no source maps.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { build } from 'rolldown';

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));

const publicEntries = Object.values(manifest.exports).flatMap(
  (entry) => /^\.\/dist\/esm\/(.+)\.js$/.exec(entry.import?.default)?.[1] ?? [],
);

/**
 * A line `// @build <words>` in a source file says how it is built.
 * - `entry`: it is loaded by its path, rather than through `exports`.
 * - `standalone`: it is one file with no chunks.
 * - `import-only`: it has no CommonJS build.
 */
const isMarked = (word) => (name) =>
  new RegExp(`^// @build .*\\b${word}\\b`, 'm').test(readFileSync(`src/${name}.ts`, 'utf8'));
const sources = readdirSync('src', { recursive: true }).flatMap(
  (path) => /^(.*)\.ts$/.exec(path.replaceAll('\\', '/'))?.[1] ?? [],
);
const privateEntries = sources.filter(isMarked('entry')).sort();
const standsAlone = isMarked('standalone');
const needsImport = isMarked('import-only');

/** The licences of the packages that have gone into `dist`, by folder. Those are the ones not in `dependencies`. */
const licences = new Map();
const installed = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });
const isExternal = (id) => /^(?:node:|@jest\/)/.test(id) || installed.some((name) => `${id}/`.startsWith(`${name}/`));

function noteLicence(id) {
  const [folder, name] = /^.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(id.replaceAll('\\', '/')) ?? [];
  const file = folder && readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  if (folder) licences.set(folder, `dist includes ${name}.\n\n${readFileSync(`${folder}/${file}`, 'utf8')}`);
}

const bundle = (folder, type, entries) => ({
  input: Object.fromEntries(entries.map((name) => [name, `src/${name}.ts`])),
  platform: 'node',
  external: isExternal,
  // The other build of jsonc-parser hides its imports from a bundler.
  resolve: { mainFields: ['module', 'main'] },
  tsconfig: 'tsconfig.json',
  output: {
    dir: `dist/${folder}`,
    format: folder,
    entryFileNames: '[name].js',
    chunkFileNames: 'chunks/[name].js',
  },
  plugins: [
    {
      name: 'folder-manifest',
      generateBundle() {
        this.emitFile({ type: 'asset', fileName: 'package.json', source: JSON.stringify({ type }) });
        for (const id of this.getModuleIds()) noteLicence(id);
      },
    },
  ],
});

/** Writes the declarations of `file` to both builds, with those that they import. */
function shipDeclarations(file) {
  if (existsSync(`dist/esm/${file}`)) return;
  for (const folder of ['esm', 'cjs']) cpSync(`dist/types/${file}`, `dist/${folder}/${file}`);
  for (const [, target] of readFileSync(`dist/types/${file}`, 'utf8').matchAll(/['"](\.[^'"]*)\.js['"]/g))
    shipDeclarations(join(dirname(file), `${target}.d.ts`));
}

rmSync('dist', { recursive: true, force: true });
execFileSync(
  process.execPath,
  [
    'node_modules/typescript/bin/tsc',
    '--noCheck',
    '--emitDeclarationOnly',
    '--stripInternal',
    '--outDir',
    'dist/types',
  ],
  { stdio: 'inherit' },
);
for (const name of publicEntries) shipDeclarations(`${name}.d.ts`);
rmSync('dist/types', { recursive: true });
for (const [folder, type, entries] of [
  ['esm', 'module', publicEntries],
  ['cjs', 'commonjs', [...publicEntries.filter((name) => !needsImport(name)), ...privateEntries]],
]) {
  await build(
    bundle(
      folder,
      type,
      entries.filter((name) => !standsAlone(name)),
    ),
  );
  for (const name of entries.filter(standsAlone)) await build(bundle(folder, type, [name]));
}
for (const name of publicEntries.filter(needsImport))
  writeFileSync(
    `dist/cjs/${name}.js`,
    "throw new Error('Like Vitest itself, whenready/vitest needs import, not require.');\n",
  );
writeFileSync('dist/THIRD-PARTY-LICENSES', [...licences.values()].sort().join('\n'));
