/** JSON that wraps its records in one member, as the answers of GraceDB and GWOSC do. */
import { note, warn } from '../../log.js';
import { type Cell, type Fields, cellToText, isFields } from '../../tables/cell.js';
import { type Column, type Rows, cellAt, recordAt, rowsFromRecords } from '../../tables/rows.js';
import type { Input, Item, Layout, ReadOptions } from '../stream.js';

/** Members that only a page of an answer has. */
const PAGING = ['numRows', 'links', 'next', 'previous', 'results_count', 'num_pages', 'page_number'];
/** Members that say nothing of the records. */
const ENVELOPE = [...PAGING, 'start', 'count', 'total', 'page', 'status', 'meta'];
const USUAL_MEMBERS = ['results', 'events', 'superevents', 'records', 'rows', 'items', 'data', 'triggers'];

/** A list of records, or records by name as in version 1 of GWOSC's interface. */
function recordsIn(cell: Cell | undefined): Fields[] | undefined {
  if (Array.isArray(cell)) return cell.every(isFields) ? cell : undefined;
  if (!isFields(cell) || !Object.values(cell).every(isFields)) return undefined;
  return Object.entries(cell as Record<string, Fields>).map(([key, record]) => ({
    ['name' in record ? 'key' : 'name']: key,
    ...record,
  }));
}

/** Version 2 of GWOSC's interface lists an event's parameters; they become the columns that version 1 has. */
function withParameters(record: Fields): Fields {
  const { default_parameters: list, ...others } = record;
  const parameters = Array.isArray(list) ? recordsIn(list) : undefined;
  if (!parameters?.every((parameter) => typeof parameter.name === 'string' && 'best' in parameter))
    return record;
  const columns = parameters.flatMap(({ name, best, lower_error, upper_error, unit }) =>
    Object.entries({ '': best, _lower: lower_error, _upper: upper_error, _unit: unit }).map(
      ([suffix, cell]) => [cellToText(name) + suffix, cell],
    ),
  );
  return { ...Object.fromEntries(columns), ...others };
}

/** The members to read in place of these rows: those that are asked for, or the only one besides an envelope. */
function wrappedMembers(
  rows: Rows,
  { tables = [], columns: wanted = [] }: ReadOptions,
  file: string,
): Column[] {
  if (rows.table !== undefined || rows.length === 0) return [];
  const holdsRecords = (column: Column): boolean => {
    for (let row = 0; row < rows.length; row++) if (!recordsIn(cellAt(column, row))) return false;
    return true;
  };
  const content = rows.columns.filter(({ name }) => !ENVELOPE.includes(name));
  const isPage = rows.columns.some(({ name }) => PAGING.includes(name));
  const usual = content.filter((column) => USUAL_MEMBERS.includes(column.name) && holdsRecords(column));
  let members = content.filter((column) => tables.includes(column.name) && holdsRecords(column));
  if (members.length === 0 && content.length === 1) {
    const isBare = !rows.columns.some(({ name }) => name === 'start');
    members = isPage ? content.filter(holdsRecords) : isBare ? usual : [];
  } else if (members.length === 0 && isPage && usual.length === 1) members = usual;
  if (members.length === 0 && usual.length > 0 && rows.length === 1 && wanted.length === 0)
    note(`${file}: read as one row; for the records in ${usual[0].name}, give -t ${usual[0].name}`);
  // Whoever asks for a member of the wrapper, such as numRows, means the wrapper.
  const isOfWrapper = (name: string): boolean =>
    rows.columns.some((column) => column.name === name) &&
    !members.some((member) => name in (recordsIn(cellAt(member, 0))![0] ?? {}));
  return wanted.some(isOfWrapper) ? [] : members;
}

async function* unwrapped(items: AsyncIterable<Item>, { name: file, options }: Input): AsyncGenerator<Item> {
  const dropsUnit = options.columns?.includes('far') && !options.columns.includes('far_unit');
  let count = 0;
  let last: Fields | undefined;
  for await (const item of items) {
    const members = item.kind === 'rows' ? wrappedMembers(item, options, file) : [];
    if (item.kind !== 'rows' || members.length === 0) {
      yield item;
      continue;
    }
    for (let row = 0; row < item.length; row++) {
      last = recordAt(item, row);
      for (const { name } of members) {
        const records = recordsIn(last[name])!.map(withParameters);
        if (dropsUnit && records.some(({ far_unit: unit }) => /y/.test(cellToText(unit))))
          note(`${file}: far is per year here; keep the column far_unit, or later commands will assume Hz`);
        const rows = rowsFromRecords(records, options.tables?.includes(name) ? name : undefined);
        count += rows.length;
        if (rows.length > 0) yield { ...rows, place: (at) => `${file}: ${name} record ${at + 1}` };
      }
    }
  }
  if (!last) return;
  const total = last.results_count ?? last.numRows;
  const next = isFields(last.links) ? last.links.next : last.next;
  if (typeof total === 'number' ? total > count : Boolean(next)) {
    const share = typeof total === 'number' ? `${count} of ${total} records` : 'not the last page';
    warn(`this is only part of the response (${share}); join all its pages with cat`, file);
  }
}

export const layout: Layout<Item> = {
  read: (input, readItems) =>
    input.options.from === 'ndjson' ? readItems(input) : unwrapped(readItems(input), input),
};
