/** A matched-filter search of whitened strain, on as many threads as repay their start. */
import { type SubBank, filterLengthS, highestRateHz, topRateHz } from '../../bank/svd-bank.js';
import { Failure, UsageError } from '../../errors.js';
import { detail, warn } from '../../log.js';
import { yieldToEventLoop } from '../../io/scratch.js';
import { grantedCores, mapInWorkers } from '../../io/workers.js';
import { countFinite } from '../../numeric/arrays.js';
import { type Blocks, meanSquare, peekFirst } from '../../signal/blocks.js';
import { type Block, type Frame, framesOf } from '../../search/filter/frames.js';
import { dataRange } from '../../search/filter/geometry.js';
import { snglInspiralTable, snrRows } from '../../search/filter/rows.js';
import { type FrameData, type Search, createSearcher } from '../../search/filter/search.js';
import { type Trigger, loudestWithin, triggersOf } from '../../search/filter/triggers.js';
import type { Series } from '../../signal/series.js';
import type { TableHeader } from '../../tables/document.js';
import type { Rows } from '../../tables/rows.js';
import type { Gps } from '../../time/gps.js';
import { cellToText } from '../../tables/cell.js';

/** Below this many template-samples a second, threads cost more to start than they save. */
const WORK_FOR_THREADS = 32 * 1024;

export interface SearchSettings {
  /** Triggers, or the SNR series of one template. */
  emit: 'triggers' | 'snr';
  template?: number;
  snrThreshold?: number;
  peakWindow: Gps;
  cluster?: Gps;
  keepsEdges: boolean;
  threads?: number;
}

export function planSearch(
  banks: readonly SubBank[],
  { emit, template, snrThreshold }: SearchSettings,
): Search {
  const dataHz = highestRateHz(banks);
  const threshold = snrThreshold ?? Math.min(...banks.map((bank) => bank.snrThreshold));
  if (emit === 'triggers') return { banks, dataHz, snrThreshold: threshold };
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
  return { banks: [bank], dataHz: topRateHz(bank), snrThreshold: threshold, seriesOf: index };
}

/** Raw strain, or strain whitened with the wrong PSD, would give no triggers at all, which looks like a quiet sky. */
function checkWhite({ samples, fields }: Series): void {
  const rms = Math.sqrt(meanSquare(samples.filter(Number.isFinite)));
  if (!(rms > 0) || (rms > 0.1 && rms < 10)) return;
  const problem = `the data begin with an rms of ${rms.toPrecision(2)}`;
  if (!fields.whitened) throw new Failure(`${problem}, so they are not white; pipe them through gw-whiten`);
  warn(`${problem}, not 1; unless they hold no noise, they were whitened with the wrong PSD`);
}

async function* whiteBlocks(strain: Blocks, search: Search, keepsEdges: boolean): AsyncGenerator<Block> {
  const bankIfo = cellToText(search.banks[0].templates[0].row.ifo);
  let [isChecked, searchedS] = [false, 0];
  for await (const block of strain) {
    if (block.fields.gap) continue;
    if (!isChecked) checkWhite(block);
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
    throw new Failure('the data are all gaps and edges, so nothing was searched; give a longer stretch');
  if (searchedS < longestS)
    warn(`only ${searchedS} s were searched, and templates last up to ${longestS} s; their SNR will be low`);
  detail(`searched ${searchedS} s`);
}

async function* filtered(
  frames: AsyncIterable<Frame>,
  search: Search,
  threads: number,
): AsyncGenerator<[Frame, Float64Array]> {
  const work = search.banks.reduce((sum, bank) => sum + bank.templates.length * topRateHz(bank), 0);
  if (threads === 1 || work < WORK_FOR_THREADS || search.seriesOf !== undefined) {
    const searcher = createSearcher(search);
    for await (const frame of frames) {
      await yieldToEventLoop();
      yield [frame, searcher(frame)];
    }
    return;
  }
  const waiting: Frame[] = [];
  async function* tasks(): AsyncGenerator<FrameData> {
    for await (const frame of frames) {
      waiting.push(frame);
      yield { samples: frame.samples, length: frame.length };
    }
  }
  const results = mapInWorkers<Search, FrameData, Float64Array>('filter', threads, search, tasks());
  for await (const result of results) yield [waiting.shift()!, result];
}

/** A sngl_inspiral table, its header first if `withHeader`; or the rows of one template's SNR. */
export async function* runSearch(
  strain: AsyncGenerator<Series>,
  search: Search,
  settings: SearchSettings,
  withHeader: boolean,
): AsyncGenerator<TableHeader | Rows> {
  const { banks, dataHz } = search;
  const [{ fields }, blocks] = await peekFirst(strain);
  const frames = framesOf(whiteBlocks(blocks, search, settings.keepsEdges), dataHz, dataRange(banks, dataHz));
  const results = filtered(frames, search, settings.threads ?? grantedCores());
  if (search.seriesOf !== undefined) {
    for await (const [frame, snr] of results) yield snrRows(frame, snr, dataHz);
    return;
  }
  async function* peaks(): AsyncGenerator<Trigger[]> {
    for await (const [frame, found] of results) yield triggersOf(frame, found, dataHz);
  }
  const { header, rowsOf } = snglInspiralTable(banks);
  if (withHeader) yield header;
  let triggers = loudestWithin(peaks(), settings.peakWindow, ({ template }) => template);
  if (settings.cluster !== undefined) triggers = loudestWithin(triggers, settings.cluster, () => 0);
  for await (const batch of triggers) if (batch.length > 0) yield rowsOf(batch, fields);
}
