/** The HDF5 library, loaded on first use and kept to the files that gwkit opens. */
import { dirname, resolve } from 'node:path';
import type * as H5 from '../../../vendor/h5wasm.esm.js';
import { Failure, messageOf, quote } from '../../errors.js';

export type Library = Awaited<typeof H5.ready>;
type Calls = Record<string, (...values: unknown[]) => unknown>;

/** Emscripten's numbers for ENOENT and O_EXCL. */
const [NO_SUCH_FILE, EXCLUSIVE] = [44, 128];

let loading: Promise<typeof H5> | undefined;
let library: Library;
/** The one path that the library may open just now. */
let permitted: string | undefined;
let hasWriteFailed = false;

const FAULT_TEXTS = [
  ['missing filter', /required filter|plugin/],
  ['external data', /external raw data/],
  ['broken link', /(external|symbolic) link|too many links/i],
] as const;

export interface Hdf5LibraryError {
  kind?: (typeof FAULT_TEXTS)[number][0];
  /** The innermost cause in the library's trace. */
  cause: string;
}

/** Undefined if the error is not the library's. It gives only a trace as text, which is read here and nowhere else. */
export function hdf5LibraryError(error: unknown): Hdf5LibraryError | undefined {
  const isOurs =
    error instanceof Error &&
    !(error instanceof WebAssembly.RuntimeError) &&
    !/HDF5|h5wasm/i.test(error.stack ?? '');
  if (isOurs || error instanceof Failure) return undefined;
  const trace = messageOf(error);
  const cause = [...trace.matchAll(/\(\): (.*)/g)].at(-1)?.[1] ?? trace;
  return {
    kind: FAULT_TEXTS.find(([, text]) => text.test(trace))?.[0],
    cause: cause.split(/[\n,]/)[0].slice(0, 120),
  };
}

function wrap(
  owner: object,
  name: string,
  around: (call: () => unknown, values: unknown[]) => unknown,
): void {
  const original = (owner as Calls)[name];
  (owner as Calls)[name] = (...values) => around(() => original.apply(owner, values), values);
}

/** External links, external storage and virtual datasets could name any file that the user can read. */
function confine(pluginFolder: string): void {
  const { ErrnoError } = library.FS as unknown as { ErrnoError: new (errno: number) => object };
  wrap(library.FS, 'open', (call, [path, flags]) => {
    // Its error handler formats a trace in a new temporary file, which it unlinks at once.
    const isTrace = /^\/tmp\/tmpfile_\w+$/.test(String(path)) && (Number(flags) & EXCLUSIVE) !== 0;
    const full = resolve(String(path));
    if (isTrace || full === permitted || [full, dirname(full)].includes(pluginFolder)) return call();
    throw new ErrnoError(NO_SUCH_FILE);
  });
  // For a virtual dataset the library would go on, and give its fill value.
  wrap(library, 'get_dataset_data', (call, [file, path]) => {
    const elsewhere = (): Failure =>
      new Failure(
        `the data of ${quote(String(path))} are in another file, which gwkit does not follow; copy them in, with h5py for instance`,
      );
    const sources = library.get_dataset_metadata(file as bigint, String(path)).virtual_sources ?? [];
    if (sources.some(({ file_name }) => file_name !== '.')) throw elsewhere();
    try {
      return call();
    } catch (error) {
      throw hdf5LibraryError(error)?.kind === 'external data' ? elsewhere() : error;
    }
  });
  wrap(library.FS, 'write', (call, [stream, , , length]) => {
    // With no room for that temporary file, the trace would go to stderr.
    if ((stream as { fd: number }).fd === 2) return length;
    try {
      return call();
    } catch (error) {
      hasWriteFailed = true;
      throw error;
    }
  });
}

async function load(): Promise<typeof H5> {
  const h5 = await import('../../../vendor/h5wasm.esm.js');
  library = await h5.ready;
  // Otherwise a failed read prints a trace and returns whatever was in memory.
  library.activate_throwing_error_handler();
  // The library loads a filter from there when a dataset first needs it.
  while (library.get_plugin_search_paths().length > 0) library.remove_plugin_search_path(0);
  library.insert_plugin_search_path(h5.PLUGIN_FOLDER, 0);
  confine(h5.PLUGIN_FOLDER);
  return h5;
}

export async function openFile(path: string, mode: 'r' | 'w' | 'a'): Promise<H5.File> {
  const { File } = await (loading ??= load());
  permitted = resolve(path);
  try {
    return new File(permitted, mode);
  } finally {
    permitted = undefined;
  }
}

type Located = Pick<H5.Group, 'file_id' | 'path'>;

/** The same for every path that leads to one object of a file. */
export function identityOf({ file_id: file, path }: Located): string {
  return library.create_object_reference(file, path).join();
}

export function isThroughSoftLink({ file_id: file, path }: Located): boolean {
  const names = path.split('/').filter(Boolean);
  return names.some((_, last) => library.get_symbolic_link(file, `/${names.slice(0, last + 1).join('/')}`));
}

/** The library does not report every write that fails. */
export function anyWriteFailed(): boolean {
  return hasWriteFailed;
}

/** Lends `use` some of the library's memory. A file must be open. */
export function withMemory<Value>(bytes: number, use: (library: Library, address: number) => Value): Value {
  const address = bytes < 2 ** 31 ? library._malloc(Math.max(1, bytes)) : 0;
  if (address === 0)
    throw new Failure(
      `HDF5 cannot allocate ${Math.ceil(bytes / 2 ** 20)} MB of memory; the file may be damaged`,
    );
  try {
    return use(library, address);
  } finally {
    library._free(address);
  }
}
