/** The data frames and series that pandas' `to_hdf` writes. Each is a table named for its key. */
import { dirname } from 'node:path/posix';
import type { Rows } from '../../tables/rows.js';
import { COMPOUND } from '../hdf5/columns.js';
import {
  type Dataset,
  type File,
  type Group,
  attribute,
  contentsOf,
  datasetsOf,
  isGroup,
  readHdf5,
  streamHdf5,
} from '../hdf5/file.js';
import type { Item, Layout } from '../stream.js';

export function isFrame(entry: Group | Dataset): entry is Group {
  return isGroup(entry) && /^(frame|series)(_table)?$/.test(String(attribute(entry, 'pandas_type')));
}

export async function* frameRows(frame: Group): AsyncGenerator<Rows> {
  if (String(attribute(frame, 'pandas_type')).endsWith('_table'))
    yield* (await import('./table.js')).appendableRows(frame);
  else yield* (await import('./fixed.js')).fixedRows(frame);
}

const keyOf = (path: string): string => path.replace(/^\/+|\/+$/g, '');

/** Without those that hold the categories of another. */
function framesIn(file: File): Group[] {
  const frames = contentsOf(file).filter(isFrame);
  return frames.filter(({ path }) => !frames.some((other) => path.startsWith(`${other.path}/meta/`)));
}

/** The tables that some other program put beside the frames. */
function otherTables(file: File, frames: readonly Group[]): string[] {
  const paths = datasetsOf(file)
    .filter(({ path }) => !frames.some((frame) => path.startsWith(`${frame.path}/`)))
    .filter(({ shape }) => shape?.length === 1)
    .map(({ path, metadata }) => keyOf(metadata.type === COMPOUND ? path : dirname(path)) || '/');
  return [...new Set(paths)];
}

export const layout: Layout<Item> = {
  recognises: (input) => readHdf5(input, (file) => framesIn(file).length > 0),
  read: (input, readItems) =>
    streamHdf5<Item>(input, async function* (file) {
      const frames = framesIn(file);
      const keys = frames.map(({ path }) => keyOf(path));
      const { tables = [...keys, ...otherTables(file, frames)] } = input.options;
      const others = tables.filter((name) => !keys.includes(keyOf(name)));
      for (const [index, frame] of frames.entries()) {
        const table = tables.find((name) => keyOf(name) === keys[index]);
        if (table === undefined) continue;
        let count = 0;
        for await (const rows of frameRows(frame)) {
          const first = count + 1;
          count += rows.length;
          yield { ...rows, table, place: (row) => `${input.name}: ${frame.path} row ${first + row}` };
        }
      }
      if (others.length > 0) yield* readItems({ ...input, options: { ...input.options, tables: others } });
    }),
};
