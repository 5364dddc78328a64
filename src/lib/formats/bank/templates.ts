/** Template banks before decomposition: any table of masses and spins, and the splitter's files. */
import type { TemplateGroup } from '../../bank/split.js';
import { type BankRow, TEMPLATE_TABLE, bankRowsOf, snglInspiralRows } from '../../bank/template-rows.js';
import { Failure, quote } from '../../errors.js';
import { type Cell, type Fields, cellToNumber, cellToText } from '../../tables/cell.js';
import { findColumn } from '../../tables/fields.js';
import { type Rows, cellAt, recordAt } from '../../tables/rows.js';
import { findQuantity } from '../../quantities/names.js';
import { schemaOf } from '../../tables/schema.js';
import { container } from '../ligolw/elements.js';
import { kindOf, readItems } from '../registry.js';
import type { Input, Item } from '../stream.js';
import { declaredRows, isBankElement, tableElements } from './document.js';

/** gstlal and sgnl take a sub-bank's settings only from a process of one of these names. */
const SPLITTERS = ['gstlal_bank_splitter', 'sgnl-inspiral-bank-splitter'];

export const BANK_PROGRAM = 'gw-svd-bank';

/** The settings that the splitter records for a sub-bank: in process_params or, in the stream, on each row. */
const SETTINGS = ['bank_id', 'clipleft', 'clipright', 'approximant'];

function noteSplitterRecord(record: Fields, rows: Rows): void {
  for (let row = 0; row < rows.length; row++) {
    const { program, param, value } = recordAt(rows, row);
    const name = cellToText(param).replace(/^--/, '').replace('-', '_');
    if ([...SPLITTERS, BANK_PROGRAM].includes(cellToText(program)) && SETTINGS.includes(name))
      record[name] = value;
  }
}

function clipCount(cell: Cell | undefined, name: string): number {
  const count = cellToNumber(cell ?? 0) ?? NaN;
  if (Number.isInteger(count) && count >= 0) return count;
  throw new Failure(`${name} is ${quote(cellToText(cell))}, not a number of templates`);
}

/** One group for each bank_id and approximant in the rows; most files are a single group. */
export async function readTemplateGroups(input: Input): Promise<TemplateGroup[]> {
  const record: Fields = {};
  const groups = new Map<string, { settings: Fields; rows: BankRow[] }>();
  let otherTable: string | undefined;
  const builtAlready = (): Failure =>
    new Failure('is already an SVD bank; to change its format use gw-svd-bank convert', input.name);
  if ((await kindOf(input)) === 'bank') throw builtAlready();
  for await (const item of readItems(input)) {
    if (item.kind === 'open' && isBankElement(item.attributes.Name)) throw builtAlready();
    if (item.kind !== 'rows' || item.length === 0) continue;
    if (item.table === 'process_params') noteSplitterRecord(record, item);
    if (
      item.table !== undefined &&
      item.table !== TEMPLATE_TABLE &&
      (schemaOf(item.table) || !findQuantity(item, 'mass1'))
    ) {
      otherTable = item.table;
      continue;
    }
    const columns = SETTINGS.map((name) => findColumn(item, name));
    bankRowsOf(item).forEach((row, index) => {
      const cells = columns.map((column) => (column && cellToText(cellAt(column, index))) || undefined);
      const key = cells.join('\n');
      if (!groups.has(key))
        groups.set(key, {
          settings: Object.fromEntries(SETTINGS.map((name, at) => [name, cells[at]])),
          rows: [],
        });
      groups.get(key)!.rows.push(row);
    });
  }
  if (groups.size === 0) {
    const found = otherTable === undefined ? '' : `, only other tables such as ${otherTable}`;
    throw new Failure(
      `contains no templates${found}; pass a sngl_inspiral table, or rows with mass1 and mass2`,
      input.name,
    );
  }
  return [...groups.values()].map(({ settings, rows }) => {
    const setting = (name: string): Cell | undefined => settings[name] ?? record[name];
    return {
      id: cellToText(setting('bank_id')) || undefined,
      rows,
      clipLeft: clipCount(setting('clipleft'), 'clipleft'),
      clipRight: clipCount(setting('clipright'), 'clipright'),
      approximant: cellToText(setting('approximant')) || undefined,
      source: input.name,
    };
  });
}

/** The rows that describe binaries: those of sim_inspiral if there are any, else of any table with masses. */
export async function readSignalRows(input: Input): Promise<Rows[]> {
  const batches: Rows[] = [];
  for await (const item of readItems(input))
    if (item.kind === 'rows' && item.length > 0 && (item.table === undefined || findQuantity(item, 'mass1')))
      batches.push(item);
  const injections = batches.filter(({ table }) => table === 'sim_inspiral');
  const chosen = injections.length > 0 ? injections : batches;
  const tables = [...new Set(chosen.map(({ table }) => table))];
  if (tables.length === 1) return chosen;
  if (tables.length === 0)
    throw new Failure('contains no signals; pass a table with mass1 and mass2 columns', input.name);
  throw new Failure(`has masses in ${tables.join(' and ')}; choose one with FILE::TABLE`, input.name);
}

export function splitterSettings({ id, clipLeft, clipRight, approximant }: TemplateGroup): Fields {
  return { bank_id: id, clipleft: clipLeft, clipright: clipRight, approximant };
}

export function splitterRows({ rows }: TemplateGroup, ifo: string | undefined): Rows {
  return snglInspiralRows(rows, { ifo: () => ifo });
}

/** A sub-bank as gstlal_bank_splitter writes it. */
export function splitterDocument(group: TemplateGroup, ifo: string | undefined): Iterable<Item> {
  const process = { program: SPLITTERS[0], process_id: 0 };
  const params = Object.entries(splitterSettings(group)).map(([name, value]) => ({
    ...process,
    param: `--${name.replace('_', '-')}`,
    type: typeof value === 'number' ? 'int_4s' : 'lstring',
    value: cellToText(value),
  }));
  return container(undefined, [
    ...tableElements('process', [{ ...process, comment: 'written by gw-svd-bank split' }]),
    ...tableElements('process_params', params),
    ...declaredRows(TEMPLATE_TABLE, splitterRows(group, ifo)),
  ]);
}
