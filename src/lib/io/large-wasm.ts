/** Compiling the WebAssembly of HDF5 and SQLite, whose large functions are slow to optimise. */
import { setFlagsFromString } from 'node:v8';

/** Roughly the bytes of a function's code that run before V8 optimises it. */
const [NODE_20_BUDGET, OUR_BUDGET] = [1_800_000, 50_000_000];

/**
 * Node 20 optimises so early that a small job spends half its time on that, and waits for it at the exit. Later versions
 * have their own, larger budget. A module keeps the budget that it was compiled with, and V8 shares it with any later
 * module of the same bytes. The flag is put back at once, since V8 rejects all cached code while it differs.
 */
export function compileLargeModule(bytes: Uint8Array<ArrayBuffer>): WebAssembly.Module {
  if (!process.versions.node.startsWith('20.')) return new WebAssembly.Module(bytes);
  setFlagsFromString(`--wasm-tiering-budget=${OUR_BUDGET}`);
  try {
    return new WebAssembly.Module(bytes);
  } finally {
    setFlagsFromString(`--wasm-tiering-budget=${NODE_20_BUDGET}`);
  }
}
