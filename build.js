// Builds dist/esm and dist/cjs for Node, each with its declarations, dist/server for Bun and Deno, and dist/browser.
// The code is not minified, so it needs no source maps.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, join, resolve } from 'node:path';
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

/** The licences of the packages that have gone into `dist`, by folder. Those are the ones not in `dependencies`, and those that a build cannot load. */
const licences = new Map();
const installed = [manifest.name, ...Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies })];
/** Jest cannot require p-timeout, which is an ES module. A bundler would stop at fake-timers' calls for Node's modules. */
const cannotLoad = { cjs: 'p-timeout', browser: '@sinonjs/fake-timers' };
const isExternalIn = (folder) => (id) =>
  id !== cannotLoad[folder] &&
  (/^(?:node:|@jest\/)/.test(id) || installed.some((name) => `${id}/`.startsWith(`${name}/`)));

function noteLicence(id) {
  const [folder, name] = /^.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(id.replaceAll('\\', '/')) ?? [];
  const file = folder && readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  if (folder) licences.set(folder, `dist includes ${name}.\n\n${readFileSync(`${folder}/${file}`, 'utf8')}`);
}

const licenceNotes = {
  name: 'licence-notes',
  generateBundle() {
    for (const id of this.getModuleIds()) noteLicence(id);
  },
};

const folderManifest = (type) => ({
  name: 'folder-manifest',
  generateBundle() {
    this.emitFile({ type: 'asset', fileName: 'package.json', source: JSON.stringify({ type }) });
  },
});

const bundle = (folder, type, entries) => ({
  input: Object.fromEntries(entries.map((name) => [name, `src/${name}.ts`])),
  platform: 'node',
  external: isExternalIn(folder),
  // The other build of jsonc-parser hides its imports from a bundler.
  resolve: { mainFields: ['module', 'main'] },
  // The manifest's `sideEffects` is for users' bundlers. Here it would drop the imports that only make singletons.
  treeshake: { moduleSideEffects: (id) => (id.includes('node_modules') ? undefined : true) },
  tsconfig: 'tsconfig.json',
  output: {
    dir: `dist/${folder}`,
    format: folder,
    entryFileNames: '[name].js',
    chunkFileNames: 'chunks/[name].js',
  },
  plugins: [folderManifest(type), licenceNotes],
});

/** The entries that `exports` has in `folder`. */
const entriesIn = (folder) => [
  ...new Set(JSON.stringify(manifest.exports).match(new RegExp(`(?<=\\./dist/${folder}/)[^"]+(?=\\.js")`, 'g'))),
];

/** Each source file stays a module, so that a bundler can leave out the clock of a page that only waits for promises. */
const webBundle = (folder) => {
  const seams = {
    '#platform': `src/web/${folder}/platform.ts`,
    '#runtime': `src/web/${folder}/runtime.ts`,
    '#engine': 'src/web/engine.ts',
  };
  return {
    input: Object.fromEntries(entriesIn(folder).map((name) => [name, `src/${name}.ts`])),
    platform: folder === 'browser' ? 'browser' : 'node',
    external: isExternalIn(folder),
    tsconfig: 'tsconfig.json',
    output: {
      dir: `dist/${folder}`,
      format: 'esm',
      comments: false,
      preserveModules: true,
      preserveModulesRoot: 'src',
      // npm packs no folder of that name.
      entryFileNames: ({ name }) => `${name.replace(/^.*node_modules/, 'vendor')}.js`,
    },
    plugins: [
      {
        name: 'seams',
        resolveId: (id, importer) =>
          id in seams
            ? resolve(seams[id])
            : folder === 'browser' && isBuiltin(id) && importer.includes('@sinonjs')
              ? '\0nothing'
              : null,
        load: (id) => (id === '\0nothing' ? 'module.exports = {};' : null),
      },
      licenceNotes,
    ],
  };
};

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
for (const folder of ['server', 'browser']) await build(webBundle(folder));
for (const name of publicEntries.filter(needsImport))
  writeFileSync(
    `dist/cjs/${name}.js`,
    "throw new Error('Like Vitest itself, whenready/vitest needs import, not require.');\n",
  );
writeFileSync('dist/THIRD-PARTY-LICENSES', [...licences.values()].sort().join('\n'));
