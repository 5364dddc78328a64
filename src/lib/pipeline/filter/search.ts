/** A matched-filter search of whitened strain, using extra threads only when they are worth their start-up cost. */
import {
  type SubBank,
  filterLengthS,
  highestRateHz,
  maxPowerFractionAbove,
  topRateHz,
} from '../../bank/svd-bank.js';
import { Failure, UsageError } from '../../errors.js';
import { type SnrSeries, snrSeriesElements } from '../../formats/ligolw/snr-series.js';
import { formatNamed } from '../../formats/registry.js';
import { summaryRows } from '../../formats/search-summary.js';
import type { Item } from '../../formats/stream.js';
import { detail, note, warn } from '../../log.js';
import { yieldToEventLoop } from '../../io/scratch.js';
import { grantedCores, mapInWorkers } from '../../io/workers.js';
import { countFinite, largestOf } from '../../numeric/arrays.js';
import { type Blocks, meanSquare, peekFirst } from '../../signal/blocks.js';
import { MIN_VARIANCE, correctForDrift, createDriftMeter } from '../../search/filter/drift.js';
import { type WhitenedBlock, type SearchFrame, framesOf, searchedIn } from '../../search/filter/frames.js';
import { dataRange } from '../../search/filter/geometry.js';
import { type ExtraColumns, snglInspiralTable, snrRows } from '../../search/filter/rows.js';
import {
  type FrameData,
  type FrameResult,
  type FilterSearch,
  createSearcher,
} from '../../search/filter/search.js';
import { type Trigger, loudestWithin, triggersInOrder } from '../../search/filter/triggers.js';
import { type Segment, listOf, livetimeOf } from '../../segments/list.js';
import type { Series } from '../../signal/series.js';
import { declareTable } from '../../tables/declare.js';
import { type Gps, formatGps, gpsToSeconds } from '../../time/gps.js';
import { cellToText } from '../../tables/cell.js';

/** Below this many template-samples a second, threads cost more to start than they save. */
const WORK_FOR_THREADS = 32 * 1024;

/** Data whose rate would cost a template more than this are refused. */
const MAX_SNR_LOSS = 0.02;

export interface SearchSettings {
  /** Triggers, or the SNR series of one template. */
  emit: 'triggers' | 'snr';
  template?: number;
  snrThreshold?: number;
  peakWindow: Gps;
  cluster?: Gps;
  keepsEdges: boolean;
  computesFullSnr: boolean;
  chisqThreshold?: number;
  psdDrift: boolean;
  psdDriftWindow: Gps;
  newSnr: boolean;
  snrSeriesThreshold?: number;
  /** Seconds on each side of the trigger. */
  snrSeriesWindow: number;
  recordsSegments: boolean;
  threads?: number;
}

export function planSearch(banks: readonly SubBank[], settings: SearchSettings): FilterSearch {
  const { emit, template, snrThreshold, snrSeriesThreshold, psdDrift } = settings;
  const peakWindowS = gpsToSeconds(settings.peakWindow);
  const dataHz = highestRateHz(banks);
  const threshold = snrThreshold ?? Math.min(...banks.map((bank) => bank.snrThreshold));
  if (emit === 'triggers') {
    // The correction for drift can raise a trigger over the series' threshold.
    const least = snrSeriesThreshold && snrSeriesThreshold * (psdDrift ? Math.sqrt(MIN_VARIANCE) : 1);
    const excerpts = least ? { threshold: least, halfS: settings.snrSeriesWindow } : undefined;
    const screens = !settings.computesFullSnr;
    return {
      banks,
      dataHz,
      snrThreshold: threshold,
      peakWindowS,
      excerpts,
      measuresPower: psdDrift,
      screens,
    };
  }
  const matches = banks.flatMap((bank) =>
    bank.templates.flatMap(({ id }, index) => (id === (template ?? id) ? [{ bank, index }] : [])),
  );
  if (matches.length !== 1) {
    const problem =
      template === undefined
        ? 'needs --template'
        : `finds ${matches.length} templates with the ID ${template}`;
    throw new UsageError(`--emit snr ${problem}; gw-svd-bank info --emit templates lists them`);
  }
  const [{ bank, index }] = matches;
  return { banks: [bank], dataHz: topRateHz(bank), snrThreshold: threshold, peakWindowS, seriesOf: index };
}

/** Raw strain, or strain whitened with the wrong PSD, would give no triggers at all, which looks like a quiet sky. */
function checkWhite({ samples, fields }: Series): void {
  const rms = Math.sqrt(meanSquare(samples.filter(Number.isFinite)));
  if (!(rms > 0) || (rms > 0.1 && rms < 10)) return;
  const problem = `the data begin with an rms of ${rms.toPrecision(2)}`;
  if (!fields.whitened) throw new Failure(`${problem}, so they are not white; pipe them through gw-whiten`);
  warn(`${problem}, not 1; unless they are noise-free, they were whitened with the wrong PSD`);
}

/** Data at a lower rate than the bank's lack the top of its band. */
function checkRate(rateHz: number, banks: readonly SubBank[]): void {
  const lost = 1 - Math.sqrt(1 - largestOf(banks, (bank) => maxPowerFractionAbove(bank, rateHz / 2)));
  const problem = `the data are at ${rateHz} Hz, below the bank's ${highestRateHz(banks)} Hz, which costs up to ${(100 * lost).toFixed(1)}% of the SNR`;
  if (lost > MAX_SNR_LOSS)
    throw new Failure(`${problem}; build the bank with --sample-rate, or with the PSD of these data`);
  (lost > 0.005 ? warn : detail)(problem);
}

function reportUnsearched(searched: readonly Segment[]): void {
  const holes = searched.slice(1).map(([start], index): Segment => [searched[index][1], start]);
  if (holes.length === 0) return;
  const seconds = +gpsToSeconds(livetimeOf(listOf(holes))).toFixed(3);
  const where = holes.length > 1 ? `in ${holes.length} gaps, the first from` : 'from';
  note(`${seconds} s were not searched, ${where} ${holes[0].map(formatGps).join(' to ')}`);
}

async function* whiteBlocks(
  strain: Blocks,
  search: FilterSearch,
  keepsEdges: boolean,
): AsyncGenerator<WhitenedBlock> {
  const bankIfo = cellToText(search.banks[0].templates[0].row.ifo);
  let [isChecked, searchedS, lowestHz] = [false, 0, search.dataHz];
  for await (const block of strain) {
    if (block.fields.gap) continue;
    if (!isChecked) checkWhite(block);
    if (block.rateHz < lowestHz) checkRate((lowestHz = block.rateHz), search.banks);
    isChecked ||= block.samples.length > 16 && block.samples.some(Boolean);
    const ifo = cellToText(block.fields.ifo);
    if (ifo && bankIfo && ifo !== bankIfo)
      warn(
        `the data are from ${ifo}, but the bank was built for ${bankIfo}; SNR is lost if their noise differs`,
      );
    const isSearched = keepsEdges || !block.fields.unreliable;
    if (isSearched) searchedS += countFinite(block.samples) / block.rateHz;
    yield { ...block, isSearched };
  }
  const longestS = Math.max(...search.banks.map(filterLengthS));
  if (searchedS === 0)
    throw new Failure(
      'the data are all gaps and edges, so nothing was searched; use a longer stretch of data',
    );
  if (searchedS < longestS)
    warn(`only ${searchedS} s were searched, and templates last up to ${longestS} s; their SNR will be low`);
  detail(`searched ${searchedS} s`);
}

async function* filtered(
  frames: AsyncIterable<SearchFrame>,
  search: FilterSearch,
  threads: number,
): AsyncGenerator<[SearchFrame, FrameResult]> {
  const work = search.banks.reduce((sum, bank) => sum + bank.templates.length * topRateHz(bank), 0);
  if (threads === 1 || work < WORK_FOR_THREADS || search.seriesOf !== undefined) {
    const searcher = createSearcher(search);
    for await (const frame of frames) {
      await yieldToEventLoop();
      yield [frame, searcher(frame)];
    }
    return;
  }
  const waiting: SearchFrame[] = [];
  async function* tasks(): AsyncGenerator<FrameData> {
    for await (const frame of frames) {
      waiting.push(frame);
      yield frame;
    }
  }
  const results = mapInWorkers<FilterSearch, FrameData, FrameResult>('filter', threads, search, tasks());
  for await (const result of results) yield [waiting.shift()!, result];
}

async function* keeping(
  batches: AsyncIterable<Trigger[]>,
  isKept: (trigger: Trigger) => boolean,
): AsyncGenerator<Trigger[]> {
  for await (const batch of batches) yield batch.filter(isKept);
}

/** The loudest peaks of each template, corrected, cut, and then clustered across templates. */
function triggersFrom(
  results: AsyncIterable<[SearchFrame, FrameResult]>,
  { dataHz, snrThreshold }: FilterSearch,
  { peakWindow, psdDrift, psdDriftWindow, chisqThreshold, cluster }: SearchSettings,
): AsyncGenerator<Trigger[]> {
  const drift = psdDrift ? createDriftMeter(psdDriftWindow) : undefined;
  async function* measured(): AsyncGenerator<[SearchFrame, FrameResult]> {
    for await (const [frame, result] of results) {
      drift?.add(frame, result.power!);
      yield [frame, result];
    }
  }
  let triggers = triggersInOrder(measured(), dataHz);
  if (drift) triggers = drift.measure(triggers);
  triggers = loudestWithin(triggers, peakWindow, ({ template }) => template);
  if (drift) triggers = keeping(correctForDrift(triggers), ({ snr }) => snr >= snrThreshold);
  if (chisqThreshold !== undefined) triggers = keeping(triggers, ({ chisq }) => chisq <= chisqThreshold);
  return cluster === undefined ? triggers : loudestWithin(triggers, cluster, () => 0);
}

/** igwn-ligolw refuses a column that is not standard, so in XML they take two spare ones. */
function extraColumns({ newSnr, psdDrift }: SearchSettings, format: string): ExtraColumns {
  const named = (isWanted: boolean, name: string, spare: string): string | undefined => {
    if (isWanted && format === 'xml') note(`sngl_inspiral has no column ${name}, so in XML it is ${spare}`);
    return isWanted ? (format === 'xml' ? spare : name) : undefined;
  };
  return { newSnr: named(newSnr, 'new_snr', 'alpha'), drift: named(psdDrift, 'psd_drift', 'alpha1') };
}

/** A sngl_inspiral table, then the searched time and the SNR series if asked; or the rows of one template's SNR. */
export async function* runSearch(
  strain: AsyncGenerator<Series>,
  search: FilterSearch,
  settings: SearchSettings,
  format: string,
): AsyncGenerator<Item> {
  const { banks, dataHz, excerpts } = search;
  const [{ fields }, blocks] = await peekFirst(strain);
  const searched: Segment[] = [];
  async function* frames(): AsyncGenerator<SearchFrame> {
    const needed = dataRange(banks, dataHz, excerpts?.halfS);
    for await (const frame of framesOf(whiteBlocks(blocks, search, settings.keepsEdges), dataHz, needed)) {
      for (const [start, end] of searchedIn(frame, dataHz))
        searched.push([searched.at(-1)?.[1] === start ? searched.pop()![0] : start, end]);
      yield frame;
    }
    reportUnsearched(searched);
  }
  const results = filtered(frames(), search, settings.threads ?? grantedCores());
  if (search.seriesOf !== undefined) {
    for await (const [frame, { values }] of results) yield snrRows(frame, values, dataHz);
    return;
  }
  const { header, rowsOf } = snglInspiralTable(banks, extraColumns(settings, format));
  // With a header the other formats can stream, and keep the table when it is empty.
  const withHeader = excerpts !== undefined || !formatNamed(format)?.isJson;
  if (excerpts) yield { kind: 'open', tag: 'LIGO_LW', attributes: {} };
  if (withHeader) yield header;
  // A table cannot be interrupted, so the series wait for its end.
  const allSeries: SnrSeries[] = [];
  let eventId = 0;
  for await (const batch of triggersFrom(results, search, settings)) {
    for (const { series, snr, variance } of batch) {
      if (series && snr >= settings.snrSeriesThreshold!)
        allSeries.push({ ...series, eventId, values: series.values.map((z) => z / Math.sqrt(variance)) });
      eventId++;
    }
    if (batch.length > 0) yield rowsOf(batch, fields);
  }
  if (settings.recordsSegments) {
    const ifo = cellToText(fields.ifo ?? banks[0].templates[0].row.ifo);
    if (!ifo) warn('the searched segments have no detector name; pass --ifo');
    const rows = summaryRows(searched.map((segment) => ({ ifo, segment })));
    if (withHeader)
      yield declareTable(rows.table!, new Map(rows.columns.map(({ name, type }) => [name, type])));
    yield rows;
  }
  for (const series of allSeries) yield* snrSeriesElements(series);
  if (excerpts) yield { kind: 'close', tag: 'LIGO_LW' };
}
