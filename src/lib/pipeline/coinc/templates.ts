/** Which template each trigger belongs to, and whether the files agree on what that template is. */
import { Failure } from '../../errors.js';
import { readItems } from '../../formats/registry.js';
import { type Input, onlyRows } from '../../formats/stream.js';
import { warn } from '../../log.js';
import { isDetectorName } from '../../quantities/detector.js';
import { findQuantity, quantityNumbers } from '../../quantities/names.js';
import { secondsIn } from '../../search/coinc/combinations.js';
import { TEMPLATE_PARAMETERS, type Templates, type TriggerSet } from '../../search/coinc/triggers.js';
import { findColumn, numbersOf } from '../../tables/fields.js';
import type { Rows } from '../../tables/rows.js';

/** Text files keep six digits or so. */
const TOLERANCE = 2e-5;

/** A template that should have this many triggers in a detector, and has none, was not searched there. */
const SIGNIFICANT_COUNT = 25;

export interface BankParameters {
  readonly name: string;
  /** In the file's order. */
  readonly parameters: number[][];
  /** Row numbers by ID and by PyCBC's hash; empty without that column. */
  readonly byId: Map<number, number>;
  readonly byHash: Map<number, number>;
}

function parametersOf(rows: Rows): Float64Array[] | undefined {
  if (!findQuantity(rows, 'mass1') || !findQuantity(rows, 'mass2')) return undefined;
  return TEMPLATE_PARAMETERS.map((name) => quantityNumbers(rows, name, name.startsWith('spin') ? 0 : NaN));
}

export async function readBankParameters(input: Input): Promise<BankParameters> {
  const bank: BankParameters = { name: input.name, parameters: [], byId: new Map(), byHash: new Map() };
  for await (const rows of onlyRows(readItems(input))) {
    const parameters = parametersOf(rows);
    if (!parameters) continue;
    const [ids, hashes] = [findQuantity(rows, 'template_id'), findColumn(rows, 'template_hash')].map(
      (column) => column && numbersOf(rows, column),
    );
    for (let row = 0; row < rows.length; row++) {
      if (ids) bank.byId.set(ids[row], bank.parameters.length);
      if (hashes) bank.byHash.set(hashes[row], bank.parameters.length);
      bank.parameters.push(parameters.map((values) => values[row]));
    }
  }
  if (bank.parameters.length === 0)
    throw new Failure('contains no templates; pass a table with mass1 and mass2 columns', input.name);
  // A full sngl_inspiral table has Gamma0 even when it is unused.
  if (bank.byId.size < bank.parameters.length) bank.byId.clear();
  return bank;
}

interface TemplateEntry {
  id: number;
  parameters?: number[];
  /** The file that gave the parameters. */
  source?: string;
}

const describe = (parameters: readonly number[]): string =>
  parameters.map((value) => Number(value.toPrecision(6))).join(', ');

export interface TemplateRegistry {
  /** Provisional indices, the same for the same template in every file. */
  indicesOf(rows: Rows, file: string): Int32Array;
  /** The templates in order of ID, and the place there of each provisional index. */
  finish(): { templates: Templates; indexOf: Int32Array };
}

/** Templates are told apart by ID, else by PyCBC's hash, else by their masses and spins. */
export function createTemplateRegistry(
  bank: BankParameters | undefined,
  byParameters: boolean,
): TemplateRegistry {
  const entries: TemplateEntry[] = [];
  const indices = new Map<number | string, number>();
  let firstWay: { hasIds: boolean; file: string } | undefined;

  function idsOf(rows: Rows, file: string): Float64Array | undefined {
    const [ids, hashes] = [findQuantity(rows, 'template_id'), findColumn(rows, 'template_hash')];
    if (ids) return numbersOf(rows, ids);
    if (!hashes || (!bank && parametersOf(rows))) return undefined;
    if (!bank)
      throw new Failure('identifies its templates by hash; pass their bank with --template-bank', file);
    return numbersOf(rows, hashes).map((hash, row) => {
      const id = bank.byHash.get(hash);
      if (id !== undefined) return id;
      throw new Failure(
        `this template_hash is not in ${bank.name}; pass the bank that the search used`,
        rows.place?.(row),
      );
    });
  }

  function fromBank(id: number, rows: Rows, row: number): TemplateEntry {
    // PyCBC's ID is the row's number, from 0. Other programs count from 1, so their own masses are the safer guide.
    const isRowNumber = isDetectorName(rows.table) || bank?.byId.size === 0;
    if (!bank || (isRowNumber && findQuantity(rows, 'mass1'))) return { id };
    const parameters = bank.parameters[isRowNumber ? id : bank.byId.get(id)!];
    if (parameters) return { id, parameters, source: bank.name };
    throw new Failure(
      `template ${id} is not in ${bank.name}; pass the bank that the search used`,
      rows.place?.(row),
    );
  }

  function compare(
    entry: TemplateEntry,
    columns: Float64Array[],
    rows: Rows,
    row: number,
    file: string,
  ): void {
    if (!entry.parameters) Object.assign(entry, { parameters: columns.map((own) => own[row]), source: file });
    const known = entry.parameters!;
    for (let at = 0; at < known.length; at++) {
      if (!(Math.abs(columns[at][row] - known[at]) > TOLERANCE * Math.max(1, known[at]))) continue;
      const here = describe(columns.map((own) => own[row]));
      const advice =
        entry.source === file
          ? 'to ignore the IDs, pass --match-by parameters'
          : 'the banks differ, so filter all detectors with one bank';
      throw new Failure(
        `template ${entry.id} has masses and spins ${here}, but ${describe(known)} in ${entry.source}; ${advice}`,
        rows.place?.(row) ?? file,
      );
    }
  }

  return {
    indicesOf(rows, file) {
      const [ids, columns] = [byParameters ? undefined : idsOf(rows, file), parametersOf(rows)];
      if (!ids && !columns) {
        const wanted = byParameters ? 'mass1 and mass2' : 'template_id, nor mass1 and mass2';
        throw new Failure(
          `has no ${wanted}; add these columns, since triggers are matched by template`,
          file,
        );
      }
      firstWay ??= { hasIds: Boolean(ids), file };
      if (firstWay.hasIds !== Boolean(ids))
        throw new Failure(
          `only one of this file and ${firstWay.file} has template IDs; pass --match-by parameters`,
          file,
        );
      const result = new Int32Array(rows.length);
      let [lastKey, index]: [number | string | undefined, number] = [undefined, 0];
      for (let row = 0; row < rows.length; row++) {
        const key = ids ? ids[row] : describe(columns!.map((own) => own[row]));
        if (key !== lastKey) {
          if (Number.isNaN(key))
            throw new Failure('the template ID is NaN; correct it or drop the row', rows.place?.(row));
          if (!indices.has(key))
            indices.set(key, entries.push(ids ? fromBank(ids[row], rows, row) : { id: 0 }) - 1);
          index = indices.get(key)!;
          lastKey = key;
        }
        if (columns) compare(entries[index], columns, rows, row, file);
        result[row] = index;
      }
      return result;
    },
    finish() {
      const byValues = (a: TemplateEntry, b: TemplateEntry): number =>
        a.parameters!.map((value, at) => value - b.parameters![at]).find(Boolean) ?? 0;
      const order = entries.map((_, index) => index);
      order.sort((a, b) => entries[a].id - entries[b].id || byValues(entries[a], entries[b]));
      const indexOf = new Int32Array(order.length);
      order.forEach((index, place) => (indexOf[index] = place));
      const id = Float64Array.from(order, (index, place) => (firstWay!.hasIds ? entries[index].id : place));
      const columns = TEMPLATE_PARAMETERS.map((name, at) => [
        name,
        Float64Array.from(order, (index) => entries[index].parameters?.[at] ?? NaN),
      ]);
      return { templates: { id, ...Object.fromEntries(columns) } as Templates, indexOf };
    },
  };
}

/** Banks that differ show as templates, or runs of them, that are busy in one detector and silent in another. */
export function warnIfBanksDiffer({ detectors, templates }: TriggerSet): void {
  for (const own of detectors)
    for (const other of detectors) {
      if (own === other || own.snr.length === 0 || secondsIn(own.live) === 0) continue;
      const scale = own.snr.length / other.snr.length;
      // A glitch rings many templates of one detector at once, but each only a few times.
      let [expected, first] = [0, 0];
      for (let template = 0; template < templates.id.length; template++) {
        const count = other.offsets[template + 1] - other.offsets[template];
        if (own.offsets[template + 1] > own.offsets[template]) [expected, first] = [0, template + 1];
        else if (count > 2 && (expected += count * scale) >= SIGNIFICANT_COUNT) {
          const which = first === template ? 'template' : `templates ${templates.id[first]} to`;
          warn(
            `${own.ifo} has no triggers of ${which} ${templates.id[template]}, where ${other.ifo} has many; the banks may differ, or a file may be missing`,
          );
          break;
        }
      }
    }
}
