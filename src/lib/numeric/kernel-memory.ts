/** A WebAssembly kernel and the memory that it works in. */
const PAGE_BYTES = 65536;
const MAX_PAGES = 65536;
const FIRST_CAPACITY_PAGES = 64;

export interface KernelInstance<Functions> {
  readonly call: Functions;
  buffer(this: void): ArrayBuffer;
  /** Makes the addresses below `top` usable, and detaches older views. */
  reach(top: number): void;
}

type Exports = Record<string, (...numbers: number[]) => unknown>;

const link = (module: WebAssembly.Module, memory: WebAssembly.Memory): Exports =>
  new WebAssembly.Instance(module, { env: { memory } }).exports as Exports;

const missingPages = (memory: WebAssembly.Memory, top: number): number =>
  Math.max(0, Math.ceil((top - memory.buffer.byteLength) / PAGE_BYTES));

/**
 * V8 reserves addresses for a memory's maximum size, 4 GB unless told, so two would use up a cap of 8 GB.
 * This memory has a small maximum, and moves to a larger one when it is full. Kernels have no other state to move.
 */
function instantiateTightly<Functions>(module: WebAssembly.Module): KernelInstance<Functions> {
  let maximum = FIRST_CAPACITY_PAGES;
  let memory = new WebAssembly.Memory({ initial: 1, maximum });
  let exports = link(module, memory);
  const forward = (name: string): [string, Exports[string]] => [
    name,
    (...numbers) => exports[name](...numbers),
  ];
  return {
    call: Object.fromEntries(Object.keys(exports).map(forward)) as Functions,
    buffer: () => memory.buffer,
    reach(top) {
      const initial = Math.ceil(top / PAGE_BYTES);
      if (initial <= maximum) return void memory.grow(missingPages(memory, top));
      const larger = Math.min(MAX_PAGES, Math.ceil(1.5 * initial));
      const old = memory;
      memory = new WebAssembly.Memory({ initial, maximum: larger });
      maximum = larger;
      exports = link(module, memory);
      new Uint8Array(memory.buffer).set(new Uint8Array(old.buffer));
      // This detaches the views of it.
      old.grow(0);
    },
  };
}

export function instantiate<Functions>(module: WebAssembly.Module): KernelInstance<Functions> {
  // The launcher gives this flag under a cap on addresses.
  if (process.execArgv.includes('--disable-wasm-trap-handler')) return instantiateTightly(module);
  const memory = new WebAssembly.Memory({ initial: 1 });
  return {
    call: link(module, memory) as Functions,
    buffer: () => memory.buffer,
    reach: (top) => void memory.grow(missingPages(memory, top)),
  };
}
