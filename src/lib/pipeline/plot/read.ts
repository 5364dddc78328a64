/** Detects the kind of data in an input, and reads it for plotting. */
import { Failure } from '../../errors.js';
import { isBankElement, storedSubBanksIn } from '../../formats/bank/document.js';
import { subBankFrom } from '../../formats/bank/layout.js';
import { requireEquatorial } from '../../formats/fits/sky-map.js';
import { readTree } from '../../formats/ligolw/elements.js';
import { psdsInItems } from '../../formats/psd-items.js';
import { containerOf, kindOf, readAll, readAs } from '../../formats/registry.js';
import { samplesInDocument } from '../../formats/samples/json.js';
import { type SamplePreparer, samplePreparer } from '../../formats/samples/prepare.js';
import { readFlags } from '../../formats/segments/read.js';
import { isSegmentTable } from '../../formats/segments/read-tables.js';
import { flagsInItems } from '../../formats/segments/read-items.js';
import { type Input, type Item, type Items, type ReadOptions, tableNameOf } from '../../formats/stream.js';
import { detail, note } from '../../log.js';
import { yieldToEventLoop } from '../../io/scratch.js';
import { DRAWS_ADVICE } from '../../plot/choose.js';
import { type Trace, spanNeeded, addBlockToTraces } from '../../plot/kinds/series.js';
import type { PlotContent } from '../../plot/combine.js';
import { canDraw } from '../../plot/plan.js';
import { type PlotRequest, isTimeFrequency, hasColumnOptions } from '../../plot/request.js';
import { withPlainAngles } from '../../quantities/names.js';
import type { Series } from '../../signal/series.js';
import { rankSkyMap } from '../../sky/crossmatch.js';
import { skyDensityAt } from '../../sky/sky-map.js';
import { cellToText } from '../../tables/cell.js';
import { suggest } from '../../tables/fields.js';
import type { Rows } from '../../tables/rows.js';
import { schemaOf } from '../../tables/schema.js';
import { gpsFromSeconds, sampleTime } from '../../time/gps.js';
import { type TableReader, createTableReader, tablePriority } from '../../plot/table-reader.js';

/** Follows the rows that a picture is made of. */
export interface RowListener {
  /** `isFirst` discards all earlier rows: these begin a table of higher priority. */
  add(rows: Rows, isFirst: boolean): void;
  /** The input was read to its end, so that a failure from here on is one of drawing. */
  end(): void;
}

export interface ContentRequest {
  request: PlotRequest;
  table?: string;
  channel?: string;
  calibrate?: boolean;
  keepInvalid?: boolean;
  /** Series go here, since a channel may run on from file to file. */
  traces: Trace[];
  /** How the input is named in a legend. */
  label: string;
  listener?: RowListener;
}

async function skyOf(input: Input): Promise<PlotContent> {
  const [file] = await readAll('sky map', input);
  requireEquatorial(file);
  const { map, header } = file;
  const sky = { ...rankSkyMap(map), densityAt: skyDensityAt.bind(null, map) };
  return { holds: 'sky map', sky, object: cellToText(header.get('OBJECT')) };
}

/** Rows, unless a bank holds them; then series, segments and spectra, in that order. */
async function contentOfItems(
  items: Items,
  input: Input,
  asked: ContentRequest,
  preparer?: SamplePreparer,
): Promise<PlotContent> {
  const { request, table: wanted, channel } = asked;
  const readers = new Map<string | undefined, TableReader>();
  const seen = new Set<string | undefined>();
  const kept: Item[] = [];
  let [isBank, hasSeries, hasSegments, bestRank, depth] = [false, false, false, Infinity, 0];
  const takesBank =
    wanted === undefined && (request.kind ? request.kind === 'ranks' : !hasColumnOptions(request));

  for await (const whole of items) {
    for (const stored of (whole.kind === 'rows' && samplesInDocument(whole)) || [whole]) {
      const isSamples = preparer && stored.kind === 'rows' && !schemaOf(stored.table);
      const item = isSamples ? preparer.prepare(stored) : stored;
      depth += Number(item.kind === 'open') - Number(item.kind === 'close');
      isBank ||= takesBank && item.kind === 'open' && isBankElement(item.attributes.Name);
      const name = tableNameOf(item);
      const isSegments =
        (isSegmentTable(name) && wanted === undefined) || (item.kind === 'tagged' && item.tag === 'flag');
      hasSegments ||= isSegments && item.kind !== 'table';
      if (item.kind === 'series') {
        if (channel !== undefined && ![item.fields.channel, item.fields.ifo].includes(channel)) continue;
        addBlockToTraces(asked.traces, item, asked.label, request);
        hasSeries = true;
      } else if (item.kind !== 'rows' || isBank || isSegments) kept.push(item);
      else if (item.length > 0) {
        seen.add(name);
        const rank = wanted === undefined ? tablePriority(name) : name === wanted ? 0 : Infinity;
        if (rank === Infinity || rank > bestRank) continue;
        if (rank < bestRank) readers.clear();
        bestRank = rank;
        asked.listener?.add(item, readers.size === 0);
        if (!readers.has(name)) readers.set(name, createTableReader(request, input.name));
        await readers.get(name)!.add(withPlainAngles(item, request.degrees));
      }
    }
    await yieldToEventLoop();
  }
  preparer?.finish();
  if (depth > 0) throw new Failure('the stream is truncated; rerun the command that wrote it', input.name);
  if (isBank) return { holds: 'bank', banks: storedSubBanksIn(await readTree(kept)).map(subBankFrom) };
  const names = [...seen].filter((name) => name !== undefined);
  if (wanted !== undefined && readers.size === 0 && seen.size > 0)
    throw new Failure(`has no rows of ${wanted}; ${suggest(wanted, names)}`, input.name);
  if (
    hasSeries &&
    (readers.size === 0 || !request.kind || request.kind === 'series' || isTimeFrequency(request))
  )
    return { holds: 'series' };
  if (readers.size > 0) {
    asked.listener?.end();
    return contentOfTables(readers, names, kept, input);
  }
  if (hasSegments) return { holds: 'flags', flags: await flagsInItems(kept, input.name) };
  const spectra = await psdsInItems(kept, input.name);
  if (spectra.length > 0) return { holds: 'spectra', spectra };
  if (names.length > 0)
    throw new Failure(
      `contains only ${names.join(', ')}; choose a table with -t, and columns with -x and -y`,
      input.name,
    );
  if (kept.some((item) => item.kind === 'array' || item.kind === 'tagged'))
    throw new Failure(
      'contains nothing that gw-plot can draw; give rows, segments, series, PSDs, a bank or a sky map',
      input.name,
    );
  return { holds: 'nothing' };
}

async function contentOfTables(
  readers: ReadonlyMap<string | undefined, TableReader>,
  names: readonly string[],
  kept: readonly Item[],
  input: Input,
): Promise<PlotContent> {
  const [[firstName, firstReader], ...others] = readers;
  const first = await firstReader.finish();
  if ('rows' in first) {
    if (first.kind === 'flags')
      return { holds: 'flags', flags: await flagsInItems([...kept, ...first.rows], input.name) };
    const spectra = first.kind === 'asd' ? await psdsInItems(first.rows, input.name) : [];
    if (spectra.length > 0) return { holds: 'spectra', spectra };
    throw new Failure(`its rows cannot be plotted as ${first.kind}; choose another --kind`, input.name);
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
  const left = names.filter(
    (name) => tablePriority(name) < Infinity && !alike.some(([drawn]) => drawn === name),
  );
  if (left.length > 0 && (input.options.tables ?? []).length === 0)
    note(
      `${input.name}: drawing ${firstName ?? 'its plain rows'}; use -t to choose ${left.slice(0, 6).join(', ')}`,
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

/** The series that a picture needs. `channel` may also name a detector. */
export function seriesReadOptions(request: PlotRequest, channel: string | undefined): ReadOptions {
  const [start, end] = spanNeeded(request).map((limit) =>
    Number.isFinite(limit) ? gpsFromSeconds(limit) : undefined,
  );
  return {
    start,
    end,
    everyChannel: true,
    ...(/^[A-Z]\d$/.test(channel ?? '') ? { ifo: channel } : { channel }),
  };
}

export async function readContent(input: Input, asked: ContentRequest): Promise<PlotContent> {
  const { request, table, channel, calibrate, keepInvalid } = asked;
  const { kind } = request;
  const container = containerOf(input);
  const own = await kindOf(input);
  // -t asks for a table that a bank, say, carries along.
  const stored = table !== undefined && container.skipsTables && own !== 'samples' ? 'table' : own;
  const held = isTimeFrequency(request) && container.hasTextColumns ? 'strain' : stored;
  if (held === 'sky map') return skyOf(input);
  if (held === 'draws' && !kind && !hasColumnOptions(request)) throw new Failure(DRAWS_ADVICE, input.name);
  if ((kind ?? held) === 'flags') return { holds: 'flags', flags: await readFlags(input) };
  if (kind === 'asd' || (kind ?? held) === 'psd')
    return { holds: 'spectra', spectra: await readAll('psd', input) };
  if ((kind ?? held) === 'bank' || (kind === 'ranks' && held === 'bank'))
    return { holds: 'bank', banks: (await readAll('bank', input))[0].subBanks };
  const forSamples = { hasOwnWeights: request.weight !== undefined };
  if (held === 'samples') return contentOfItems(readAs(held, input, forSamples), input, asked);
  if (held !== 'strain') {
    // With axes named, a chain is drawn as it is stored, burn-in and all.
    const isDistribution = request.x === undefined && request.y.length === 0;
    const preparer = isDistribution ? samplePreparer(input.name, forSamples) : undefined;
    return contentOfItems(readAs('table', input, { calibrate, keepInvalid }), input, asked, preparer);
  }
  const blocks = readAs('strain', input, { ...seriesReadOptions(request, channel), calibrate, keepInvalid });
  await contentOfItems(container.hasTextColumns ? evenBlocks(blocks) : blocks, input, {
    ...asked,
    channel: undefined,
  });
  return { holds: 'series' };
}
