/** pandas' table format: one compound dataset, in which a member `values_block_N` is an array of several columns. */
import { Failure } from '../../errors.js';
import { checkLimit } from '../../limits.js';
import { type Cell, cellToText } from '../../tables/cell.js';
import { type Column, type Rows, cellAt, cellsOf, rowsFromColumns } from '../../tables/rows.js';
import { INTEGER, type Metadata, readColumns } from '../hdf5/columns.js';
import { type Dataset, type Group, attribute, datasetAt, groupAt } from '../hdf5/file.js';
import { decoded, isRowNumbers, pandasAttribute, withTimes } from './values.js';

const BATCH_BYTES = 1 << 22;
const BITFIELD = 4;

type Member = NonNullable<Metadata['compound_type']>['members'][number];

/** One of the frame's columns, as a member of the record. */
interface Field {
  member: Member;
  finish(column: Column): Column;
}

const textsOf = (list: unknown): string[] | undefined =>
  Array.isArray(list) ? list.map((name) => [name as Cell].flat().map(cellToText).join('.')) : undefined;

function finisher(group: Group, table: Dataset, stored: string): Field['finish'] {
  const dtype = attribute(table, `${stored}_dtype`) ?? attribute(table, `${stored}_kind`);
  const categories =
    attribute(table, `${stored}_meta`) === 'category' && groupAt(group, `meta/${stored}/meta`);
  if (categories) {
    const labels = [...appendableRows(categories)].flatMap(({ columns }) => cellsOf(columns.at(-1)!));
    return (column) => decoded(column, labels);
  }
  if (dtype === 'bool')
    return (column) => ({ ...column, type: 'boolean', values: cellsOf(column).map(Boolean) });
  const missing = attribute(table, `${stored}_nan_rep`) ?? pandasAttribute(group, 'nan_rep');
  return (column) =>
    column.type === 'lstring'
      ? { ...column, values: cellsOf(column).map((cell) => (cell === missing ? null : cell)) }
      : withTimes(column, dtype);
}

function fieldsOf(group: Group, table: Dataset): Field[] {
  return (table.metadata.compound_type?.members ?? []).flatMap((member) => {
    const names = textsOf(pandasAttribute(table, `${member.name}_kind`)) ?? [member.name];
    const element = member.array_type ?? member;
    if (names.length * element.size !== member.size)
      throw new Failure(`${table.path} does not name each column of ${member.name}; regenerate the file`);
    const finish = finisher(group, table, member.name);
    const type = element.type === BITFIELD ? INTEGER : element.type;
    return names.map((name, index) => ({
      member: { ...element, type, name, offset: member.offset + index * element.size },
      finish,
    }));
  });
}

function indexName(group: Group): unknown {
  const info = pandasAttribute(group, 'info');
  const index: unknown = info instanceof Map && info.get('index');
  return index instanceof Map ? index.get('index_name') : undefined;
}

export function* appendableRows(group: Group): Generator<Rows> {
  const table = datasetAt(group, 'table');
  if (!table?.metadata.compound_type)
    throw new Failure(`the pandas table ${group.path} has no rows; regenerate the file`);
  const fields = fieldsOf(group, table);
  const { metadata, file_id, path } = table;
  const members = fields.map(({ member }) => member);
  // The same bytes, seen as a member for each column.
  const flat = { file_id, path, metadata: { ...metadata, compound_type: { members } } } as Dataset;
  const read = (start: number, end: number): Column[] =>
    readColumns(flat, '', start, end).map((column) =>
      fields.find(({ member }) => member.name === column.name)!.finish(column),
    );
  const [length] = table.shape!;
  checkLimit('ARRAY', length);
  const axes = pandasAttribute(group, 'non_index_axes') as unknown[][] | undefined;
  const order = textsOf(axes?.[0]?.[1]) ?? [];
  const given = cellToText(indexName(group) as Cell);
  const name = order.includes(given) ? `index_${given}` : given;
  const indexAt = (row: number): Cell => (length === 0 ? null : cellAt(read(row, row + 1)[0], 0));
  const isPlain = !name && isRowNumbers(indexAt(0), indexAt(length - 1), length);
  const step = Math.ceil(BATCH_BYTES / metadata.size);
  for (let start = 0; start === 0 || start < length; start += step) {
    const [index, ...columns] = read(start, Math.min(length, start + step));
    columns.sort((a, b) => order.indexOf(a.name) - order.indexOf(b.name));
    yield rowsFromColumns(isPlain ? columns : [{ ...index, name: name || 'index' }, ...columns]);
  }
}
