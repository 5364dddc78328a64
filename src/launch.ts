/** What the launchers in bin/ call: load one command's bundle, compiled ahead by the build if possible, and run it. */
import { closeSync, existsSync, openSync, readFileSync, readSync } from 'node:fs';
import { Script } from 'node:vm';
import type { CommandSpec } from './lib/cli/command.js';
import { addressSpaceLimit } from './lib/io/address-space.js';
import { relaunch } from './relaunch.js';

const LEAST_NODE = 20;

interface Bundle {
  command: CommandSpec;
  main(command: CommandSpec, argv: string[]): Promise<void>;
}

/** Reads a file into `room`, or into new memory if it does not fit. */
function readInto(room: Buffer, path: string): Buffer {
  const fd = openSync(path, 'r');
  let length = 0;
  for (let count; (count = readSync(fd, room, length, room.length - length, length)) > 0;) length += count;
  closeSync(fd);
  return length < room.length ? room.subarray(0, length) : readFileSync(path);
}

/** A command can have further caches, for its help and for inputs of some formats. See scripts/code-cache.js. */
function cachePath(name: string, argv: readonly string[]): string {
  const asksForHelp = argv.some((word) => word === '--help' || word === '-h' || word === '--version');
  const use = asksForHelp ? 'help' : ['xml', 'fits'].find((suffix) => argv.join().includes(`.${suffix}`));
  const special = `${__dirname}/${name}.${use}.cache`;
  return use && existsSync(special) ? special : `${__dirname}/${name}.cache`;
}

/** A bundle is one function. Another version of V8 rejects the cached code, and then compiles the source as usual. */
function compile(name: string, cache = cachePath(name, process.argv.slice(2))): Script {
  const filename = `${__dirname}/${name}.cjs`;
  // Most of the cost of reading is in touching new memory, so the two files share it.
  const room = Buffer.allocUnsafeSlow(1 << 20);
  const source = readInto(room, filename).toString('latin1');
  let cachedData: Buffer | undefined;
  try {
    cachedData = readInto(room, cache);
  } catch {
    // The build has not made one yet.
  }
  return new Script(source, { filename, cachedData });
}

/** A script cannot import, so the bundle awaits a require in its place. For an ES module that gives a thenable. */
function requireOrImport(path: string): unknown {
  if (!path.endsWith('.mjs')) return module.require(path);
  return { then: (resolve: () => void, reject: () => void) => import(path).then(resolve, reject) };
}

function load(name: string, script = compile(name)): Bundle {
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
