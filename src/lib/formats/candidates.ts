/** A search's triggers and injections, from plain rows or out of a whole document. */
import { Failure, locate } from '../errors.js';
import {
  COINC_TABLES,
  JOINED_TABLES,
  type LagSelection,
  type DocumentTables,
  injectionLinks,
  joinCoincs,
  keysOf,
} from '../inference/coincidences.js';
import { type SortedBackground, sortedBackground } from '../inference/background.js';
import { isDetectorName } from '../quantities/detector.js';
import { absoluteWeights, weightReader } from '../quantities/weights.js';
import { foundStatistic } from '../quantities/found.js';
import type { RankingStatistic } from '../quantities/statistic.js';
import { note } from '../log.js';
import { joinNumbers, sumOf } from '../numeric/arrays.js';
import { findColumn, numbersOf, suggest } from '../tables/fields.js';
import { type Rows, filterRows } from '../tables/rows.js';
import { containerOf, readItems } from './registry.js';
import type { Input, Item } from './stream.js';
import { noSuchTable } from './table-choice.js';

const SINGLE_TABLES = ['sngl_inspiral', 'sngl_burst', 'sngl_ringdown', 'multi_inspiral'];
const TRIGGER_TABLES = [...COINC_TABLES, ...SINGLE_TABLES];
const INJECTION_TABLE = 'sim_inspiral';
/** Rows that belong to no named table. */
const PLAIN = '';

/** The table is chosen here, not by the reader, since others are joined to it. */
function itemsOf(input: Input, tables: readonly string[] | undefined): AsyncGenerator<Item> {
  return readItems({ ...input, options: { ...input.options, tables, table: undefined } });
}

function keep(tables: Map<string, Rows[]>, item: Item, input: Input): void {
  if (item.kind === 'series' || item.kind === 'spectrum')
    throw new Failure(
      `contains a ${item.kind}, not rows; give a table of triggers or injections`,
      input.name,
    );
  if (item.kind !== 'rows' && item.kind !== 'table') return;
  const name = item.kind === 'table' ? item.name : (item.table ?? PLAIN);
  if (!tables.has(name)) tables.set(name, []);
  if (item.kind === 'rows' && item.length > 0) tables.get(name)!.push(item);
}

async function readTables(input: Input, names?: readonly string[]): Promise<Map<string, Rows[]>> {
  const tables = new Map<string, Rows[]>();
  for await (const item of itemsOf(input, names)) keep(tables, item, input);
  return tables;
}

/** Coincidences if there are any, else single-detector triggers, else whatever one table there is. */
function triggerTable(tables: DocumentTables, asked: string | undefined): string {
  const names = [...tables.keys()];
  const usual = TRIGGER_TABLES.filter((name) => tables.has(name));
  // With time slides a search made coincidences, even if it found none.
  const isInUse = (name: string): boolean =>
    tables.get(name)!.length > 0 ||
    (COINC_TABLES.includes(name) && Boolean(tables.get('time_slide')?.length));
  const name = asked ?? usual.find(isInUse) ?? usual[0] ?? (names.length === 1 ? names[0] : undefined);
  if (name !== undefined && tables.has(name)) return name;
  const known = suggest(asked ?? '', names.filter(Boolean));
  throw new Failure(
    asked ? `has no table ${asked}; ${known}` : `has no standard trigger table; name one with -t (${known})`,
  );
}

function isJoined(tables: DocumentTables, table: string): boolean {
  const [first] = tables.get(table)!;
  const hasId = first?.columns.some(({ name }) => name === 'coinc_event_id');
  return tables.has('coinc_event') && (COINC_TABLES.includes(table) || hasId === true);
}

interface TriggerChoice {
  /** That of -t. */
  table?: string;
  lag: LagSelection;
  isSideFile?: boolean;
}

/** -t describes the main input. A side file that names no table follows it, unless it holds just one other. */
function sideTable(names: string[], table: string | undefined, file: string): string | undefined {
  if (table === undefined) return undefined;
  if (names.length === 1 && names[0] !== table)
    return void note(`${file}: has no table ${table}; using its only table`);
  if (names.length > 1 && names.includes(table))
    note(`${file}: using the table ${table}, from -t; FILE::TABLE chooses another`);
  return table;
}

/** The tables of a PyCBC search that are meant, where the user names none or only the foreground for a background. */
function searchTables(names: readonly string[], asked: string | undefined, lag: LagSelection): string[] {
  if (asked === undefined && names.some((name) => TRIGGER_TABLES.includes(name))) return [];
  const wanted = lag === 'background' ? 'background' : 'foreground';
  if (names.includes(wanted) && (asked ?? 'foreground') === 'foreground') return [wanted];
  if (asked !== undefined) return [];
  return names.includes(PLAIN) ? [] : names.filter(isDetectorName);
}

/** Of coincidences that have not been split into foreground and background. */
function ofLag(rows: Rows, lag: LagSelection): Rows {
  const column = rows.facts?.hasAllSlides && lag !== 'any' ? findColumn(rows, 'timeslide_id') : undefined;
  if (!column) return rows;
  note(
    `keeping the coincidences ${lag === 'background' ? 'in time slides' : 'at zero lag'}; they are not clustered`,
  );
  const slides = numbersOf(rows, column);
  return filterRows(rows, (row) => (slides[row] !== 0) === (lag === 'background'));
}

async function* triggersOf(input: Input, choice: TriggerChoice): AsyncGenerator<Rows> {
  const { lag, isSideFile } = choice;
  const table = input.options.table ?? choice.table;
  const isBorrowed = isSideFile && input.options.table === undefined;
  let tables = new Map<string, Rows[]>();
  // A database's single-detector triggers are most of it, and seldom wanted.
  if (containerOf(input).isDatabase)
    tables = await readTables(input, [...(table ? [table] : COINC_TABLES), ...JOINED_TABLES]);
  if (table ? !tables.has(table) : !COINC_TABLES.some((name) => tables.get(name)?.length)) {
    tables.clear();
    let streamed: string | undefined;
    let [isDocument, hasAllSlides] = [false, false];
    for await (const item of itemsOf(input, undefined)) {
      isDocument ||= item.kind === 'open';
      const name = item.kind === 'rows' ? (item.table ?? PLAIN) : undefined;
      const standsAlone = name === PLAIN || (tables.size === 0 && SINGLE_TABLES.includes(name!));
      if (standsAlone && ((table ?? name) === name || (isBorrowed && name === PLAIN))) streamed ??= name;
      // The detectors' parts of a coincidence are among its columns already.
      if (hasAllSlides && name !== PLAIN) continue;
      hasAllSlides ||= item.kind === 'rows' && item.facts?.hasAllSlides === true && streamed === PLAIN;
      if (item.kind !== 'rows' || streamed === undefined) keep(tables, item, input);
      else if (!table && (name !== streamed || TRIGGER_TABLES.some((kept) => tables.get(kept)?.length)))
        throw new Failure('contains rows of several tables; name one with -t', input.name);
      else if (name === streamed) yield ofLag(item, lag);
    }
    if (isBorrowed && streamed !== undefined) sideTable([streamed, ...tables.keys()], table, input.name);
    if (streamed !== undefined || (tables.size === 0 && !isDocument)) return;
  }
  const names = [...tables.keys()];
  const meant =
    names.length > 1 && (isBorrowed || table === undefined) ? searchTables(names, table, lag) : [];
  if (meant.length > 0) {
    const other = meant[0] === 'background' && names.includes('background_exc');
    const advice = other ? '; FILE::background_exc leaves out the triggers of zero-lag candidates' : '';
    note(`${input.name}: using the ${meant.length > 1 ? 'tables' : 'table'} ${meant.join(', ')}${advice}`);
    return yield* meant.flatMap((name) => tables.get(name)!);
  }
  try {
    const name = triggerTable(tables, isBorrowed ? sideTable([...tables.keys()], table, input.name) : table);
    yield* isJoined(tables, name) ? joinCoincs(tables, name, lag) : tables.get(name)!;
  } catch (error) {
    throw locate(error, input.name);
  }
}

/** The triggers of each input in turn. Coincidences are chosen by `lag`, and gain coinc_event's columns. */
export async function* readTriggers(
  inputs: AsyncIterable<Input>,
  choice: TriggerChoice,
): AsyncGenerator<Rows> {
  for await (const input of inputs) yield* triggersOf(input, choice);
}

/** gw-coinc states it in a column, which every format keeps. */
function backgroundTimeOf(rows: Rows): number | undefined {
  const column = findColumn(rows, 'background_time');
  return rows.facts?.livetimeS ?? (column && numbersOf(rows, column).at(0));
}

/** The noise triggers that reach the threshold, with the weights that thinning gave them. */
export async function readBackground(
  inputs: AsyncIterable<Input>,
  table: string | undefined,
  statistic: RankingStatistic,
  threshold = -Infinity,
): Promise<SortedBackground & { livetimeS?: number }> {
  const [values, weights]: Float64Array[][] = [[], []];
  const livetimes: (number | undefined)[] = [];
  for await (const input of inputs) {
    const weigh = await weightReader({ isAbsolute: true });
    let livetimeS: number | undefined;
    for await (const rows of triggersOf(input, { table, lag: 'background', isSideFile: true })) {
      livetimeS ??= backgroundTimeOf(rows);
      const [loudness, own] = [statistic.loudnessOf(rows), weigh(rows)];
      const factors = own ? absoluteWeights(own) : new Float64Array(rows.length).fill(1);
      if (own && factors.some((factor) => factor !== 1))
        note(`${input.name}: the background is weighted by its column ${own.name}`);
      const counts = (_: number, row: number): boolean => loudness[row] >= threshold && factors[row] > 0;
      values.push(loudness.filter(counts));
      weights.push(factors.filter(counts));
    }
    livetimes.push(livetimeS);
  }
  const isTimed = livetimes.length > 0 && livetimes.every((livetimeS) => livetimeS !== undefined);
  return {
    ...sortedBackground(joinNumbers(values), joinNumbers(weights)),
    livetimeS: isTimed ? sumOf(livetimes) : undefined,
  };
}

/** Injections, and the loudness of each one's loudest trigger (NaN if none) if the input itself says. */
export interface InjectionRows {
  readonly rows: Rows;
  readonly loudness?: Float64Array;
}

/** By the document's coinc links to coincidences or, where it has none, to single-detector triggers. */
function linkedLoudness(
  tables: DocumentTables,
  asked: string | undefined,
  statistic: RankingStatistic | undefined,
): ((rows: Rows) => Float64Array) | undefined {
  if (!tables.get('coinc_event_map')?.length) return undefined;
  const table = triggerTable(tables, asked);
  const isCoinc = isJoined(tables, table);
  const links = injectionLinks(tables, isCoinc ? 'coinc_event' : table);
  if (links.size === 0) return undefined;
  const loudnessById = new Map<string, number>();
  for (const rows of isCoinc ? joinCoincs(tables, table, 'any') : tables.get(table)!) {
    const loudness = statistic?.loudnessOf(rows);
    keysOf(rows, isCoinc ? 'coinc_event_id' : 'event_id').forEach((id, row) =>
      loudnessById.set(id, loudness?.[row] ?? Infinity),
    );
  }
  return (rows) =>
    Float64Array.from(keysOf(rows, 'simulation_id'), (id) => {
      const linked = (links.get(id) ?? []).map((trigger) => loudnessById.get(trigger) ?? NaN);
      return linked.reduce((best, value) => (value > best || Number.isNaN(best) ? value : best), NaN);
    });
}

/** With no statistic, whatever is found is infinitely loud. If `orTriggers`, their triggers alone will do. */
export async function readInjections(
  input: Input,
  table: string | undefined,
  statistic: RankingStatistic | undefined,
  orTriggers = false,
): Promise<InjectionRows[]> {
  const named = input.options.table;
  const wantsInjections = named === undefined || named === 'analysed_injections';
  const tables = await readTables({ ...input, options: { ...input.options, wantsInjections } });
  try {
    if (named !== undefined && !tables.has(named))
      throw noSuchTable(named, [...tables.keys()].filter(Boolean));
    // FILE::TABLE names the triggers if it is a usual table of those, and otherwise the injections.
    const namesTriggers = named !== undefined && TRIGGER_TABLES.includes(named);
    if (namesTriggers) table = named;
    const usual = tables.has(INJECTION_TABLE)
      ? INJECTION_TABLE
      : tables.size === 1
        ? [...tables.keys()][0]
        : undefined;
    const name = namesTriggers ? usual : (named ?? usual);
    if (name === undefined && orTriggers) {
      const own = triggerTable(
        tables,
        table ?? searchTables([...tables.keys()], table, 'zero').find((each) => !isDetectorName(each)),
      );
      const batches = isJoined(tables, own) ? joinCoincs(tables, own, 'any') : tables.get(own)!;
      return batches.map((rows) => ({ rows }));
    }
    if (name === undefined) throw new Failure(`has no ${INJECTION_TABLE} table; give a file of injections`);
    const linked = linkedLoudness(tables, table, statistic);
    return tables
      .get(name)!
      .map((rows) => ({ rows, loudness: foundStatistic(rows, statistic) ?? linked?.(rows) }));
  } catch (error) {
    throw locate(error, input.name);
  }
}
