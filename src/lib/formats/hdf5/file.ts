/** Opening, walking and creating HDF5 files. The library loads on first use. */
import type { Dataset, File, Group } from '../../../vendor/h5wasm.esm.js';
import { Failure } from '../../errors.js';
import { note, warn } from '../../log.js';
import type { Source } from '../../io/source.js';
import type { FileMaker } from '../../io/target.js';
import { checkLimit } from '../../limits.js';
import { noSuchTable } from '../table-choice.js';
import { anyWriteFailed, identityOf, isThroughSoftLink, hdf5LibraryError, openFile } from './library.js';

export type { Dataset, File, Group };

type Hdf5Source = Pick<Source, 'name' | 'file' | 'onClose'>;

/** By the source's `file`, which copies of an input share. */
const openFiles = new WeakMap<Source['file'], File>();

/** A file is opened once, however many layouts look into it, and closed with its source. */
async function opened(source: Hdf5Source, path: string): Promise<File> {
  if (openFiles.has(source.file)) return openFiles.get(source.file)!;
  const file = await openFile(path, 'r');
  openFiles.set(source.file, file);
  source.onClose(() => {
    openFiles.delete(source.file);
    try {
      file.close();
    } catch {
      // It was only read, and an error here would hide the one that says why.
    }
  });
  return file;
}

/** Yields what `read` yields from the open file. The library's errors become one line. */
export async function* streamHdf5<Value>(
  source: Hdf5Source,
  read: (file: File) => Iterable<Value> | AsyncIterable<Value>,
): AsyncGenerator<Value> {
  const path = await source.file();
  try {
    yield* read(await opened(source, path));
  } catch (error) {
    if (error instanceof Failure) error.where ??= source.name;
    const fault = hdf5LibraryError(error);
    if (!fault) throw error;
    if (fault.kind === 'missing filter')
      throw new Failure(
        'is compressed with an unsupported filter, such as Blosc; rewrite it with gzip',
        source.name,
      );
    throw new Failure(
      `the HDF5 file is damaged or truncated (${fault.cause}); download or regenerate it`,
      source.name,
    );
  }
}

export async function readHdf5<Value>(
  source: Hdf5Source,
  read: (file: File) => Value | Promise<Value>,
): Promise<Value> {
  const values: Value[] = [];
  const once = async function* (file: File): AsyncGenerator<Value> {
    yield await read(file);
  };
  for await (const value of streamHdf5(source, once)) values.push(value);
  return values[0];
}

/** Content for `writeTarget`: a new file or, in mode `a`, more in the one that is at the path. */
export function hdf5Content(fill: (file: File) => void | Promise<void>, mode: 'w' | 'a' = 'w'): FileMaker {
  return async (path) => {
    try {
      const file = await openFile(path, mode);
      await fill(file);
      file.flush();
      if (file.close() < 0 || anyWriteFailed()) throw new Error('HDF5 could not finish the file');
    } catch (error) {
      const fault = hdf5LibraryError(error);
      if (!fault) throw error;
      throw new Failure(`cannot write the HDF5 file (${fault.cause}); check that the disk has room`);
    }
  };
}

/** A member of a group. A link that dangles or leads into another file is passed over, with a warning. */
export function childOf(group: Group, name: string): Group | Dataset | undefined {
  try {
    const child: unknown = group.get(name);
    if (isGroup(child) || isDataset(child)) return child;
    if (!/Link$/.test((child as { type?: string } | null)?.type ?? '')) return undefined;
  } catch (error) {
    if (hdf5LibraryError(error)?.kind !== 'broken link') throw error;
  }
  warn(`${group.path.replace(/\/?$/, '/')}${name} is a dangling or external link, and is not followed`);
  return undefined;
}

function entry(group: Group, path: string): unknown {
  // Step by step, since asking for a path with a missing parent is an error to the library.
  let here: unknown = group;
  for (const name of path.split('/').filter(Boolean)) {
    here = isGroup(here) && here.keys().includes(name) ? childOf(here, name) : undefined;
  }
  return here;
}

export function isGroup(entity: unknown): entity is Group {
  return (entity as Group | undefined)?.type === 'Group';
}

export function isDataset(entity: unknown): entity is Dataset {
  return (entity as Dataset | undefined)?.type === 'Dataset';
}

export function groupAt(group: Group, path: string): Group | undefined {
  const found = entry(group, path);
  return isGroup(found) ? found : undefined;
}

export function datasetAt(group: Group, path: string): Dataset | undefined {
  const found = entry(group, path);
  return isDataset(found) ? found : undefined;
}

/** Every group and dataset below `group`, parents first. A link back to a group above is not followed. */
export function* walk(
  group: Group,
  above: readonly string[] = [identityOf(group)],
): Generator<Group | Dataset> {
  checkLimit('DEPTH', above.length - 1);
  for (const name of group.keys()) {
    const child = childOf(group, name);
    if (!isGroup(child)) {
      if (child) yield child;
      continue;
    }
    const identity = identityOf(child);
    if (above.includes(identity)) continue;
    yield child;
    yield* walk(child, [...above, identity]);
  }
}

/** Leaves out the second names that links give to an object. A soft link gives way to the object's own path. */
export function withoutAliases<Entity extends Group | Dataset>(entities: readonly Entity[]): Entity[] {
  const kept = new Map<string, Entity>();
  for (const entity of entities) {
    const identity = identityOf(entity);
    const earlier = kept.get(identity);
    if (!earlier || (isThroughSoftLink(earlier) && !isThroughSoftLink(entity))) kept.set(identity, entity);
  }
  return entities.filter((entity) => {
    const own = kept.get(identityOf(entity))!;
    if (own !== entity) note(`${entity.path} is a link to ${own.path}, which is read only once`);
    return own === entity;
  });
}

const contents = new WeakMap<Group, (Group | Dataset)[]>();

/** Every group and dataset of a file that is being read. It is walked only once. */
export function contentsOf(file: File): readonly (Group | Dataset)[] {
  if (!contents.has(file)) contents.set(file, [...walk(file)]);
  return contents.get(file)!;
}

export const datasetsOf = (file: File): Dataset[] => contentsOf(file).filter(isDataset);

/** Those of `datasets` that `FILE::PATH` chooses, or all of them with no path. */
export function datasetsUnderPath(
  path: string | undefined,
  datasets: readonly Dataset[],
): readonly Dataset[] {
  if (path === undefined) return datasets;
  const prefix = `/${path}/`.replace(/\/+/g, '/');
  const chosen = datasets.filter((dataset) => `${dataset.path}/`.startsWith(prefix));
  if (chosen.length > 0) return chosen;
  throw noSuchTable(
    path,
    datasets.map((dataset) => dataset.path.slice(1)),
    'dataset',
  );
}

/** An attribute's value; 64-bit integers are bigints. */
export function attribute(owner: Group | Dataset, name: string): unknown {
  const { attrs } = owner;
  return Object.hasOwn(attrs, name) ? attrs[name].value : undefined;
}

/** A numeric dataset as doubles: all of it, or part of its first axis. */
export function readNumbers(dataset: Dataset, start = 0, end = dataset.shape?.[0] ?? 1): Float64Array {
  const shape = dataset.shape ?? [];
  checkLimit(
    'ARRAY',
    shape.slice(1).reduce((count, length) => count * length, end - start),
  );
  if (end <= start) return new Float64Array(0);
  const values = shape.length === 0 ? dataset.value : dataset.slice([[start, end]]);
  if (values instanceof Float64Array) return values;
  if (typeof values === 'number' || typeof values === 'bigint') return Float64Array.of(Number(values));
  if (ArrayBuffer.isView(values)) return Float64Array.from(values as Iterable<number | bigint>, Number);
  throw new Failure(`the dataset ${dataset.path} is not numeric`);
}
