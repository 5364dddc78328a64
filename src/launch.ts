/** What the launchers in bin/ call: load one command's bundle, compiled ahead by the build if possible, and run it. */
import { readFileSync } from 'node:fs';
import { Script } from 'node:vm';
import type { CommandSpec } from './lib/cli/command.js';
import { addressSpaceLimit } from './lib/io/address-space.js';
import { relaunch } from './relaunch.js';

const LEAST_NODE = 20;

interface Bundle {
  command: CommandSpec;
  main(command: CommandSpec, argv: string[]): Promise<void>;
}

/** A bundle is one function. Another version of V8 rejects the cached code, and then compiles the source as usual. */
function compile(name: string, cachedData?: Buffer): Script {
  const filename = `${__dirname}/${name}.cjs`;
  return new Script(readFileSync(filename, 'latin1'), { filename, cachedData });
}

function readCache(name: string): Buffer | undefined {
  try {
    return readFileSync(`${__dirname}/${name}.cache`);
  } catch {
    return undefined;
  }
}

/** A script cannot import, so the bundle awaits a require in its place. For an ES module that gives a thenable. */
function requireOrImport(path: string): unknown {
  if (!path.endsWith('.mjs')) return module.require(path);
  return { then: (resolve: () => void, reject: () => void) => import(path).then(resolve, reject) };
}

function load(name: string, script = compile(name, readCache(name))): Bundle {
  const bundle = { exports: {} as Bundle };
  script.runInThisContext()(bundle, requireOrImport, __dirname);
  return bundle.exports;
}

function launch(name: string): void {
  if (parseInt(process.versions.node) < LEAST_NODE) {
    console.error(
      `${name}: needs Node ${LEAST_NODE} or later, and ${process.execPath} is ${process.version}; put a newer one first on PATH`,
    );
    process.exit(1);
  }
  if (addressSpaceLimit() < Infinity && relaunch()) return;
  const { main, command } = load(name);
  void main(command, process.argv.slice(2));
}

module.exports = Object.assign(launch, { compile, load });
