/** Finds what an input holds, and reads it with the reader for that. */
import type { SubBank } from '../../lib/bank/svd-bank.js';
import { Failure } from '../../lib/errors.js';
import { isBankElement, storedSubBanksIn } from '../../lib/formats/bank/document.js';
import { subBankFrom } from '../../lib/formats/bank/layout.js';
import { readSvdBank } from '../../lib/formats/bank/read.js';
import { readSkyMap, requireEquatorial } from '../../lib/formats/fits/sky-map.js';
import { readTree } from '../../lib/formats/ligolw/elements.js';
import { psdsInItems, readPsds } from '../../lib/formats/psd.js';
import { kindOf, readItems } from '../../lib/formats/registry.js';
import { samplesInDocument } from '../../lib/formats/samples/json.js';
import { readSampleRows } from '../../lib/formats/samples/read.js';
import { isSegmentTable } from '../../lib/formats/segments/read-tables.js';
import { flagsInItems, isArrayOfPairs, readFlags } from '../../lib/formats/segments/read.js';
import { gwoscHeader } from '../../lib/formats/strain/columns.js';
import { strainIn } from '../../lib/formats/strain/read.js';
import { type Input, type Item, type Items, tableNameOf } from '../../lib/formats/stream.js';
import { rankCells } from '../../lib/inference/regions.js';
import { detail, note } from '../../lib/log.js';
import { yieldToEventLoop } from '../../lib/io/scratch.js';
import { DRAWS_ADVICE } from '../../lib/plot/choose.js';
import { type Trace, traceBlock } from '../../lib/plot/kinds/series.js';
import type { Sky } from '../../lib/plot/kinds/sky.js';
import { canDraw } from '../../lib/plot/plan.js';
import type { Kind, Request } from '../../lib/plot/request.js';
import type { Flag } from '../../lib/segments/flag.js';
import type { Series, Spectrum } from '../../lib/signal/series.js';
import { directionOf } from '../../lib/sky/healpix.js';
import { skyDensityAt } from '../../lib/sky/sky-map.js';
import { cellToText } from '../../lib/tables/cell.js';
import { suggest } from '../../lib/tables/fields.js';
import { schemaOf } from '../../lib/tables/schema.js';
import { gpsFromSeconds, sampleTime } from '../../lib/time/gps.js';
import { type PlannedTable, type TableReader, createTableReader, rankOf } from './tables.js';

export type Subject =
  | { holds: 'flags'; flags: Flag[] }
  | { holds: 'series' }
  | { holds: 'spectra'; spectra: Spectrum[] }
  | { holds: 'bank'; banks: readonly SubBank[] }
  | { holds: 'sky'; sky: Sky; object: string }
  | ({ holds: 'rows' } & PlannedTable)
  | { holds: 'nothing' };

export interface Reading {
  request: Request;
  table?: string;
  channel?: string;
  /** Series go here, since a channel may run on from file to file. */
  traces: Trace[];
  /** How the input is named in a legend. */
  label: string;
}

/** What an HDF5 file holds, if not tables; for series, also their datasets. */
async function surveyHdf5(input: Input): Promise<{ kind?: Kind; series?: string[] }> {
  const { attribute, isDataset, readHdf5, walk } = await import('../../lib/formats/hdf5/file.js');
  if ((await kindOf(input)) === 'bank') return { kind: 'bank' };
  return readHdf5<{ kind?: Kind; series?: string[] }>(input, (file) => {
    const datasets = [...walk(file)].filter(isDataset);
    const having = (...names: string[]): string[] =>
      datasets
        .filter((set) => names.some((name) => attribute(set, name) !== undefined))
        .map(({ path }) => path);
    // Files of samples and of triggers carry the PSDs and segments that they were made with.
    if (datasets.some(({ path }) => /^\/(triggers|samples|posterior)\b|posterior_samples|\/snr$/.test(path)))
      return {};
    if (having('delta_f', 'df').length > 0 || datasets.some((set) => attribute(set, 'xunit') === 'Hz'))
      return { kind: 'asd' };
    const series = having('Xspacing', 'dx', 'dt', 'delta_t').filter((path) => !path.startsWith('/quality/'));
    if (series.length > 0) return { kind: 'series', series };
    return datasets.some(({ path }) => /\/(active|known|segments)$/.test(path)) ? { kind: 'flags' } : {};
  });
}

async function skyOf(input: Input): Promise<Subject> {
  const file = await readSkyMap(input);
  requireEquatorial(file);
  const { map, header } = file;
  const ranking = rankCells(map);
  const peak = directionOf(map.pixelOf(map.firstRow(ranking.peak)));
  const sky: Sky = { ranking, peak, densityAt: (direction) => skyDensityAt(map, direction) };
  return { holds: 'sky', sky, object: cellToText(header.get('OBJECT')) };
}

/** Rows, unless a bank holds them; then series, segments and spectra, in that order. */
async function subjectOfItems(items: Items, input: Input, reading: Reading): Promise<Subject> {
  const { request, table: wanted, channel } = reading;
  const readers = new Map<string | undefined, TableReader>();
  const seen = new Set<string | undefined>();
  const kept: Item[] = [];
  let [isBank, hasSeries, hasSegments, bestRank, depth] = [false, false, false, Infinity, 0];
  const takesBank =
    wanted === undefined &&
    (request.kind ? request.kind === 'ranks' : !request.x && request.y.length + request.columns.length === 0);

  for await (const whole of items) {
    for (const item of (whole.kind === 'rows' && samplesInDocument(whole)) || [whole]) {
      depth += Number(item.kind === 'open') - Number(item.kind === 'close');
      isBank ||= takesBank && item.kind === 'open' && isBankElement(item.attributes.Name);
      const name = tableNameOf(item);
      const isSegments =
        (isSegmentTable(name) && wanted === undefined) || (item.kind === 'tagged' && item.tag === 'flag');
      hasSegments ||= isSegments && item.kind !== 'table';
      if (item.kind === 'series') {
        if (channel !== undefined && ![item.fields.channel, item.fields.ifo].includes(channel)) continue;
        traceBlock(reading.traces, item, reading.label, request.xAxis);
        hasSeries = true;
      } else if (item.kind !== 'rows' || isBank || isSegments) kept.push(item);
      else if (item.length > 0) {
        seen.add(name);
        const rank = wanted === undefined ? rankOf(name) : name === wanted ? 0 : Infinity;
        if (rank === Infinity || rank > bestRank) continue;
        if (rank < bestRank) readers.clear();
        bestRank = rank;
        if (!readers.has(name)) readers.set(name, createTableReader(request, input.name));
        await readers.get(name)!.add(item);
      }
    }
    await yieldToEventLoop();
  }
  if (depth > 0) throw new Failure('the stream is cut short; make it again', input.name);
  if (isBank) return { holds: 'bank', banks: storedSubBanksIn(await readTree(kept)).map(subBankFrom) };
  const names = [...seen].filter((name) => name !== undefined);
  if (wanted !== undefined && readers.size === 0 && seen.size > 0)
    throw new Failure(`has no rows of ${wanted}; ${suggest(wanted, names)}`, input.name);
  if (hasSeries && (readers.size === 0 || !request.kind || request.kind === 'series'))
    return { holds: 'series' };
  if (readers.size > 0) return subjectOfTables(readers, names, kept, input);
  if (hasSegments) return { holds: 'flags', flags: await flagsInItems(kept, input.name) };
  const spectra = await psdsInItems(kept, input.name);
  if (spectra.length > 0) return { holds: 'spectra', spectra };
  if (names.length > 0)
    throw new Failure(
      `holds only ${names.join(', ')}; choose a table with -t, and columns with -x and -y`,
      input.name,
    );
  if (kept.some((item) => item.kind === 'array' || item.kind === 'tagged'))
    throw new Failure(
      'holds nothing that gw-plot draws; give rows, segments, series, PSDs, a bank or a sky map',
      input.name,
    );
  return { holds: 'nothing' };
}

async function subjectOfTables(
  readers: ReadonlyMap<string | undefined, TableReader>,
  names: readonly string[],
  kept: readonly Item[],
  input: Input,
): Promise<Subject> {
  const [[firstName, firstReader], ...others] = readers;
  const first = await firstReader.finish();
  if ('rows' in first) {
    if (first.kind === 'flags')
      return { holds: 'flags', flags: await flagsInItems([...kept, ...first.rows], input.name) };
    const spectra = first.kind === 'asd' ? await psdsInItems(first.rows, input.name) : [];
    if (spectra.length > 0) return { holds: 'spectra', spectra };
    throw new Failure(`its rows do not make a picture of ${first.kind}; give another --kind`, input.name);
  }
  // The tables of a file of samples are its analyses or events, and those of PyCBC's triggers its detectors.
  const alike = [[firstName, first] as const];
  for (const [name, reader] of others) {
    const table = await reader
      .finish()
      .catch((error: unknown) => (error instanceof Failure ? undefined : Promise.reject(error)));
    if (table && 'plan' in table && table.kind === first.kind && canDraw(first.plan, table.plan))
      alike.push([name, table]);
  }
  const left = names.filter((name) => rankOf(name) < Infinity && !alike.some(([drawn]) => drawn === name));
  if (left.length > 0 && (input.options.tables ?? []).length === 0)
    note(
      `${input.name}: drawing ${firstName ?? 'its plain rows'}; -t chooses ${left.slice(0, 6).join(', ')}`,
    );
  detail(`${input.name}: drawing ${first.kind} of ${[...new Set(first.plan.numbers)].join(', ')}`);
  const groups = alike.flatMap(([name, table]) =>
    table.groups.map((group) =>
      alike.length > 1 && !schemaOf(name)
        ? { ...group, name: [name, group.name].filter(Boolean).join(', ') }
        : group,
    ),
  );
  return { holds: 'rows', ...first, groups };
}

async function isGwoscText(input: Input): Promise<boolean> {
  const head =
    input.format === 'txt' && (await input.peekText((text) => /^\s*[^\s#]/m.test(text.toString())));
  return head && gwoscHeader(head.toString()).rateHz !== undefined;
}

/** Unbroken text arrives in whatever pieces a pipe cuts it into, and thinning must not depend on those. */
async function* evenBlocks(pieces: AsyncIterable<Series>): AsyncGenerator<Series> {
  const samples = new Float64Array(1 << 16);
  let first: Series | undefined;
  let count = 0;
  const block = (length: number): Series => ({
    ...first!,
    start: sampleTime(first!.start, count - length, first!.rateHz),
    samples: samples.slice(0, length),
  });
  for await (const piece of pieces) {
    first ??= piece;
    for (const sample of piece.samples) {
      samples[count++ % samples.length] = sample;
      if (count % samples.length === 0) yield block(samples.length);
    }
  }
  if (count % samples.length > 0) yield block(count % samples.length);
}

export async function readSubject(input: Input, reading: Reading): Promise<Subject> {
  const { request, table, channel } = reading;
  if (input.format === 'fits') return skyOf(input);
  if (/^\s*"?\[+\{\\?"means/.test(input.head.toString('latin1', 0, 64)))
    throw new Failure(DRAWS_ADVICE, input.name);
  const isHdf5 = input.format === 'hdf5';
  const { kind: held, series = [] } = isHdf5 && table === undefined ? await surveyHdf5(input) : {};
  const kind = request.kind ?? held;
  if (kind === 'flags' || (!kind && isArrayOfPairs(input)))
    return { holds: 'flags', flags: await readFlags(input) };
  if (kind === 'asd' || kind === 'psd') return { holds: 'spectra', spectra: await readPsds(input) };
  if (kind === 'bank' || (kind === 'ranks' && held === 'bank'))
    return { holds: 'bank', banks: (await readSvdBank(input)).subBanks };
  if (held === 'series' || (await isGwoscText(input))) {
    const [start, end] = [request.xAxis.min, request.xAxis.max].map((limit) =>
      limit === undefined ? limit : gpsFromSeconds(limit),
    );
    async function* blocks(): AsyncGenerator<Series> {
      for (const name of channel === undefined && series.length > 1 ? series : [channel])
        yield* strainIn(input, { start, end, [/^[A-Z]\d$/.test(name ?? '') ? 'ifo' : 'channel']: name });
    }
    await subjectOfItems(isHdf5 ? blocks() : evenBlocks(blocks()), input, { ...reading, channel: undefined });
    return { holds: 'series' };
  }
  return subjectOfItems(
    isHdf5 || input.format === 'netcdf' ? readSampleRows(input) : readItems(input),
    input,
    reading,
  );
}
