import { type SubBank, filterLengthS, highestRateHz, topRateHz } from '../../lib/bank/svd-bank.js';
import type { Job } from '../../lib/cli/job.js';
import { strainOf } from '../../lib/cli/strain-options.js';
import { Failure, UsageError } from '../../lib/errors.js';
import { readSvdBank } from '../../lib/formats/bank/read.js';
import type { Item } from '../../lib/formats/stream.js';
import { detail, warn } from '../../lib/log.js';
import { yieldToEventLoop } from '../../lib/io/scratch.js';
import { grantedCores, mapInWorkers } from '../../lib/io/workers.js';
import { countFinite } from '../../lib/numeric/arrays.js';
import { meanSquare } from '../../lib/signal/blocks.js';
import { type Block, type Frame, framesOf } from '../../lib/search/filter/frames.js';
import { dataRange } from '../../lib/search/filter/geometry.js';
import { snglInspiralTable, snrRows } from '../../lib/search/filter/rows.js';
import { type FrameData, type Search, createSearcher } from '../../lib/search/filter/search.js';
import { type Trigger, loudestWithin, triggersOf } from '../../lib/search/filter/triggers.js';
import type { Series } from '../../lib/signal/series.js';
import { type Fields, cellToText } from '../../lib/tables/cell.js';
import type { FilterOptions } from './options.js';

/** Below this many template-samples a second, threads cost more to start than they save. */
const WORK_FOR_THREADS = 32 * 1024;

/** What the data turned out to be. */
interface Seen {
  fields: Fields;
  searchedS: number;
}

async function readBanks(job: Job, paths: readonly string[]): Promise<SubBank[]> {
  const banks: SubBank[] = [];
  for await (const input of job.sideInputs(paths)) banks.push(...(await readSvdBank(input)).subBanks);
  return banks;
}

function planSearch(banks: readonly SubBank[], { emit, template, snrThreshold }: FilterOptions): Search {
  const dataHz = highestRateHz(banks);
  const threshold = snrThreshold ?? Math.min(...banks.map((bank) => bank.snrThreshold));
  if (emit === 'triggers') {
    if (template !== undefined) throw new UsageError('--template is for --emit snr');
    return { banks, dataHz, snrThreshold: threshold };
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

async function* whiteBlocks(
  job: Job,
  options: FilterOptions,
  search: Search,
  seen: Seen,
): AsyncGenerator<Block> {
  const bankIfo = cellToText(search.banks[0].templates[0].row.ifo);
  let isChecked = false;
  for await (const block of strainOf(job, options)) {
    seen.fields = block.fields;
    if (block.fields.gap) continue;
    if (!isChecked) checkWhite(block);
    isChecked ||= block.samples.length > 16 && block.samples.some(Boolean);
    const ifo = cellToText(block.fields.ifo);
    if (ifo && bankIfo && ifo !== bankIfo)
      warn(
        `the data are from ${ifo}, but the bank was built for ${bankIfo}; SNR is lost if their noise differs`,
      );
    const isSearched = options.keepsEdges || !block.fields.unreliable;
    if (isSearched) seen.searchedS += countFinite(block.samples) / block.rateHz;
    yield { ...block, isSearched };
  }
  const longestS = Math.max(...search.banks.map(filterLengthS));
  if (seen.searchedS === 0)
    throw new Failure('the data are all gaps and edges, so nothing was searched; give a longer stretch');
  if (seen.searchedS < longestS)
    warn(
      `only ${seen.searchedS} s were searched, and templates last up to ${longestS} s; their SNR will be low`,
    );
  detail(`searched ${seen.searchedS} s`);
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
  for await (const result of mapInWorkers<Search, FrameData, Float64Array>(
    'filter',
    threads,
    search,
    tasks(),
  )) {
    yield [waiting.shift()!, result];
  }
}

export async function runFilter(job: Job, options: FilterOptions): Promise<void> {
  job.outputFormat();
  const search = planSearch(await readBanks(job, options.banks), options);
  const { banks, dataHz } = search;
  const seen: Seen = { fields: {}, searchedS: 0 };
  const frames = framesOf(whiteBlocks(job, options, search, seen), dataHz, dataRange(banks, dataHz));
  const results = filtered(frames, search, options.threads ?? grantedCores());

  async function* snrSeries(): AsyncGenerator<Item> {
    for await (const [frame, snr] of results) yield snrRows(frame, snr, dataHz);
  }

  async function* peaks(): AsyncGenerator<Trigger[]> {
    for await (const [frame, found] of results) yield triggersOf(frame, found, dataHz);
  }

  async function* table(): AsyncGenerator<Item> {
    const { header, rowsOf } = snglInspiralTable(banks);
    // With a header the other formats can stream, and keep the table when it is empty.
    if (!['ndjson', 'json'].includes(job.outputFormat())) yield header;
    let triggers = loudestWithin(peaks(), options.peakWindow, ({ template }) => template);
    if (options.cluster !== undefined) triggers = loudestWithin(triggers, options.cluster, () => 0);
    for await (const batch of triggers) if (batch.length > 0) yield rowsOf(batch, seen.fields);
  }

  await job.write(options.emit === 'snr' ? snrSeries() : table());
}
