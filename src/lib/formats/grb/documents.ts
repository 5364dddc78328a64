/** What the documents of an inspiral search say about it. IDs are local to a document, so each is read apart. */
import { Failure, quote } from '../../errors.js';
import { keysOf } from '../../inference/coincidences.js';
import { quantityNumbers } from '../../quantities/names.js';
import { type SegmentList, type Segment, listOf } from '../../segments/list.js';
import { activeTimeOf } from '../../segments/flag.js';
import { coalesce } from '../../segments/algebra.js';
import { type Fields, cellToNumber, cellToText, parseNumber } from '../../tables/cell.js';
import { findColumn, pairedTimesOf, requireColumn } from '../../tables/fields.js';
import { groupBy } from '../../tables/group-by.js';
import { type Rows, cellAt } from '../../tables/rows.js';
import { readEach } from '../read-each.js';
import { kindOf, readItems } from '../registry.js';
import { readFlags } from '../segments/read.js';
import { flagsInItems } from '../segments/read-items.js';
import { type Input, type Item, tableNameOf } from '../stream.js';

export interface GrbDocument {
  name: string;
  /** The batches of each table that is there, even if empty. Rows of no table are under ''. */
  tables: Map<string, Rows[]>;
}

/** What `read` finds in the wanted tables of each document. A stream may hold several, one after another. */
export function readDocuments<Value>(
  inputs: AsyncIterable<Input>,
  wanted: readonly string[],
  read: (document: GrbDocument) => Value[],
): Promise<Value[]> {
  return readEach(inputs, async (input) => {
    const found: Value[][] = [];
    let tables: GrbDocument['tables'] | undefined = new Map();
    let depth = 0;
    for await (const item of readItems({ ...input, options: { ...input.options, tables: wanted } })) {
      tables ??= new Map();
      const name = tableNameOf(item, '');
      if (name !== undefined && (name === '' || wanted.includes(name))) {
        if (!tables.has(name)) tables.set(name, []);
        if (item.kind === 'rows') tables.get(name)!.push(item);
      }
      if (item.kind === 'open') depth++;
      if (item.kind !== 'close' || --depth > 0) continue;
      found.push(read({ name: input.name, tables }));
      tables = undefined;
    }
    if (tables) found.push(read({ name: input.name, tables }));
    return found.flat();
  });
}

function requireTable({ name, tables }: GrbDocument, table: string): Rows[] {
  const batches = tables.get(table) ?? tables.get('');
  if (batches) return batches;
  throw new Failure(`contains no ${table} table; give a document that a search wrote`, name);
}

function outSegments(rows: Rows): Segment[] {
  const [starts, ends] = ['out_start_time', 'out_end_time'].map((name) =>
    pairedTimesOf(rows, requireColumn(rows, name)),
  );
  return Array.from(starts, (start, row) => {
    if (start <= ends[row]) return [start, ends[row]];
    throw new Failure('out_end_time is before out_start_time; correct the row', rows.place?.(row));
  });
}

/** The out segments of search_summary, as stored; all of them, or one program's or one detector's. */
export function searchedSegments(document: GrbDocument, only: { program?: string; ifo?: string }): Segment[] {
  const { program, ifo } = only;
  const summaries = requireTable(document, 'search_summary');
  const processes = new Set<string>();
  for (const rows of program === undefined ? [] : requireTable(document, 'process')) {
    const ids = keysOf(rows, 'process_id');
    keysOf(rows, 'program').forEach((name, row) => name === program && processes.add(ids[row]));
  }
  if (program !== undefined && processes.size === 0) {
    throw new Failure(
      `the process table has no program ${quote(program)}; name another with --program`,
      document.name,
    );
  }
  return summaries.flatMap((rows) => {
    const ids = program === undefined ? undefined : keysOf(rows, 'process_id');
    const ifos = ifo === undefined ? undefined : keysOf(rows, 'ifos');
    return outSegments(rows).filter(
      (_, row) => (!ids || processes.has(ids[row])) && (!ifos || ifos[row].includes(ifo!)),
    );
  });
}

/** The time that a search's document covers, or else the input's segments; coalesced. */
export async function readCoveredTime(input: Input): Promise<SegmentList> {
  if ((await kindOf(input)) !== 'table') return activeTimeOf(await readFlags(input));
  const items: Item[] = [];
  for await (const item of readItems(input)) {
    if (item.kind !== 'rows' || /^(search_summary|segment.*|)$/.test(item.table ?? '')) items.push(item);
  }
  const summaries = items.filter(
    (item): item is Rows => item.kind === 'rows' && item.table === 'search_summary',
  );
  if (summaries.length > 0) return coalesce(listOf(summaries.flatMap(outSegments)));
  return activeTimeOf(await flagsInItems(items, input.name));
}

/** The first --num-slides among the options of its programs, or 0. */
export function slideCount(document: GrbDocument): number {
  for (const rows of requireTable(document, 'process_params')) {
    const row = keysOf(rows, 'param').indexOf('--num-slides');
    if (row < 0) continue;
    const cell = cellAt(requireColumn(rows, 'value'), row);
    const count = cellToNumber(cell) ?? NaN;
    if (Number.isSafeInteger(count) && count >= 0) return count;
    throw new Failure(
      `--num-slides is ${quote(cellToText(cell))}, not a count; correct it`,
      rows.place?.(row),
    );
  }
  return 0;
}

interface CoincidentTrigger {
  id: string;
  ifo: string;
  mchirp: number;
}

/** The triggers of each coincidence, by its ID: from coinc_event_map or, as old thinca has it, a shared event_id. */
function coincidences(document: GrbDocument): Map<string, CoincidentTrigger[]> {
  const links = document.tables.get('coinc_event_map');
  const all = requireTable(document, 'sngl_inspiral').flatMap((rows) => {
    const ids = links ? keysOf(rows, 'event_id') : keysOf(rows, 'coinc_event_id', 'event_id');
    const ifos = keysOf(rows, 'ifo');
    const mchirps = quantityNumbers(rows, 'mchirp');
    return ids.map((id, row) => ({ id, ifo: ifos[row], mchirp: mchirps[row] }));
  });
  const triggers = groupBy(all, ({ id }) => id);
  if (!links) {
    const shared = new Map([...triggers].filter(([, members]) => members.length > 1));
    if (shared.size > 0 || triggers.size === 0) return shared;
    const problem = 'contains no coinc_event_map, and no triggers that share an ID';
    throw new Failure(`${problem}; give a document of coincidences`, document.name);
  }
  const linked = links.flatMap((rows) => {
    const coincs = keysOf(rows, 'coinc_event_id');
    const tables = findColumn(rows, 'table_name') && keysOf(rows, 'table_name');
    return keysOf(rows, 'event_id').flatMap((event, row) => {
      if (tables && tables[row] !== 'sngl_inspiral') return [];
      const found = triggers.get(event) ?? [];
      if (found.length === 1) return { ...found[0], id: coincs[row] };
      const problem = `${found.length} sngl_inspiral rows have the event_id ${event}`;
      throw new Failure(`${problem}; give the whole document, with its own IDs`, rows.place?.(row));
    });
  });
  return groupBy(linked, ({ id }) => id);
}

/** A record for each coincidence, with the mean chirp mass of its triggers. */
export function meanChirpMasses(document: GrbDocument): Fields[] {
  return [...coincidences(document)].map(([id, triggers]) => ({
    file: document.name,
    coinc_event_id: parseNumber(id.split(':').at(-1)!) ?? id,
    ifos: [...new Set(triggers.map(({ ifo }) => ifo))].sort().join(),
    triggers: triggers.length,
    mean_mchirp: triggers.reduce((sum, { mchirp }) => sum + mchirp, 0) / triggers.length,
  }));
}
