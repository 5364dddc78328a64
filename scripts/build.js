// Builds dist/: a bundle per command and per worker, and one per heavy package in src/vendor.
// `node scripts/build.js gw-rate` rebuilds only the commands named.
import { build, transform } from 'esbuild';
import { existsSync, mkdirSync, readFileSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { cacheCode, removeCaches } from './code-cache.js';
import { hdf5BinaryApart } from './hdf5-binary.js';
import { encloseLazyModules } from './lazy-modules.js';
import { packagesAdapted } from './adapt-packages.js';
import { writeNotices } from './notices.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
const only = process.argv.slice(2);
const sources = readdirSync('src', { recursive: true }).map((path) => join('src', path));

const modified = (path) => (existsSync(path) ? statSync(path).mtimeMs : 0);
const isStale = (target, inputs) => inputs.some((input) => modified(input) >= modified(target));

async function buildKernels() {
  const kernels = sources.filter((path) => path.endsWith('.as.ts'));
  // A folder among the kernels holds the parts of one.
  for (const source of kernels.filter((path) => !/kernels\/.*\//.test(path))) {
    const target = source.replace(/\.as\.ts$/, '.wasm');
    if (!isStale(target, [...kernels, 'scripts/build.js'])) continue;
    const { default: asc } = await import('assemblyscript/asc');
    const flags =
      '-O3 --enable simd --runtime stub --noAssert --use abort= --initialMemory 1 --importMemory'.split(' ');
    const { error, stderr } = await asc.main([source, '--outFile', target, ...flags]);
    if (error) throw new Error(`${source}: ${stderr.toString()}`);
  }
}

const common = {
  bundle: true,
  platform: 'node',
  target: 'node20',
  format: 'cjs',
  mainFields: ['module', 'main'],
  minify: true,
  logLevel: 'error',
  loader: { '.wasm': 'base64' },
  define: { GWKIT_VERSION: `"${version}"`, 'process.env.NODE_ENV': '"production"' },
};

/** Also lists what went into each bundle, for the licence notices. */
async function bundle(options) {
  const result = await build({ ...common, ...options, metafile: true });
  for (const [output, { inputs }] of Object.entries(result.metafile.outputs)) {
    writeFileSync(`build/inputs/${basename(output)}`, Object.keys(inputs).join('\n'));
  }
  return result;
}

// CommonJS starts fastest. A package that needs top-level await or import.meta is named NAME.esm.ts.
const isEsm = (name) => name.endsWith('.esm');

function virtualModules(filter, contentsFor) {
  const namespace = `virtual-${filter.source}`;
  return {
    name: namespace,
    setup(bundler) {
      bundler.onResolve({ filter: /./, namespace }, ({ path }) => ({ path, external: true }));
      bundler.onResolve({ filter }, ({ path, importer }) => {
        const contents = contentsFor(path, importer);
        if (contents === undefined) return undefined;
        return typeof contents === 'string' ? { path: contents, namespace } : contents;
      });
      bundler.onLoad({ filter: /./, namespace }, ({ path }) => ({ contents: path }));
    },
  };
}

const vendorsApart = virtualModules(/\/vendor\/[\w.-]+\.js$/, (path, importer) => {
  if (importer.includes('node_modules')) return undefined;
  const name = basename(path, '.js');
  if (isEsm(name)) return { path: `./vendor/${name}.mjs`, external: true };
  return `module.exports = require('./vendor/${name}.cjs')`;
});

// Commander loads child_process (4 ms) and ink its debugger, for features that we do not use.
const unusedImports = virtualModules(/^(node:child_process|react-devtools-core)$/, (path, importer) =>
  /node_modules\/(commander|ink)\//.test(importer) ? 'module.exports = {}' : undefined,
);

async function buildVendors() {
  for (const source of sources.filter((path) => /^src\/vendor\/.*(?<!\.d)\.ts$/.test(path))) {
    const name = basename(source, '.ts');
    const outfile = `dist/vendor/${name}.${isEsm(name) ? 'mjs' : 'cjs'}`;
    if (
      !isStale(outfile, [
        source,
        'package-lock.json',
        'scripts/build.js',
        'scripts/hdf5-binary.js',
        'src/lib/io/large-wasm.ts',
        'scripts/adapt-packages.js',
      ])
    )
      continue;
    const js = `import { createRequire as _require } from 'node:module'; const require = _require(import.meta.url);`;
    const esm = isEsm(name) ? { format: 'esm', banner: { js } } : {};
    // HDF5 stamps every object with the time, and the same input must give the same bytes. Number() is 0.
    const clock = name.startsWith('h5wasm') ? { define: { ...common.define, 'Date.now': 'Number' } } : {};
    // As text, a large binary would be slow to load, and would bring on full garbage collections.
    const binaries = { loader: { '.wasm': 'file', '.ttf': 'file' }, assetNames: '[name]' };
    const plugins = [unusedImports, hdf5BinaryApart, packagesAdapted];
    await bundle({ ...esm, ...clock, ...binaries, entryPoints: [source], outfile, plugins });
  }
}

async function buildCommand(name) {
  removeCaches(name);
  const contents = `import command from './commands/${name.slice(3)}';
    export { command };
    import { describeCommand } from './lib/cli/command';
    export const describe = () => describeCommand(command);
    export { main } from './lib/cli/main';`;
  const outfile = `dist/${name}.cjs`;
  const options = { stdin: { contents, resolveDir: 'src' }, supported: { 'dynamic-import': false } };
  const { outputFiles, metafile } = await bundle({
    ...options,
    minify: false,
    minifySyntax: true,
    write: false,
    outfile,
    plugins: [vendorsApart, unusedImports],
  });
  const body = encloseLazyModules(outputFiles[0].text, metafile.inputs);
  // Assigned, so that the minifier keeps it; the assignment's value is what the launcher calls.
  const { code } = await transform(`({}).run = function (module, require, __dirname) {${body}\n}`, {
    minify: true,
    target: common.target,
    legalComments: 'none',
  });
  // The launcher reads a bundle as Latin-1, which is quickest; esbuild leaves regular expressions unescaped.
  const escape = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  writeFileSync(outfile, code.replace(/[\u0080-\uffff]/g, escape));
}

function buildLauncherAndWorkers() {
  const entryPoints = sources.filter((path) => path.endsWith('.worker.ts'));
  const output = { outdir: 'dist', entryNames: '[name]', outExtension: { '.js': '.cjs' } };
  // An old Node must be able to read the launcher, which tells it that it is too old.
  const oldSyntax = { target: 'node10', supported: { 'dynamic-import': true } };
  return Promise.all([
    bundle({ ...output, ...oldSyntax, entryPoints: ['src/launch.ts'] }),
    bundle({ ...output, entryPoints, plugins: [vendorsApart] }),
  ]);
}

const commands = readdirSync('src/commands').map((entry) => `gw-${basename(entry, '.ts')}`);
const chosen = commands.filter((name) => only.length === 0 || only.includes(name));
mkdirSync('build/inputs', { recursive: true });
await buildKernels();
await Promise.all([buildVendors(), buildLauncherAndWorkers(), ...chosen.map(buildCommand)]);
await Promise.all(chosen.map(cacheCode));
if (only.length === 0) {
  const { writeManual } = await import('./manual.js');
  const { writeCompletions } = await import('./completions.js');
  const launch = createRequire(import.meta.url)('../dist/launch.cjs');
  const described = commands.map((name) => launch.load(name).describe());
  writeManual(described, version);
  writeCompletions(described);
  writeNotices('build/inputs');
}
