import type { Job } from '../../lib/cli/job.js';
import type { Input, Items } from '../../lib/formats/stream.js';
import { backgroundRows } from '../../lib/pipeline/coinc/background-rows.js';
import { selectionChecksum } from '../../lib/pipeline/coinc/background-settings.js';
import { readDetectorTimes } from '../../lib/pipeline/coinc/livetime.js';
import { partRows } from '../../lib/pipeline/coinc/parts.js';
import { readTriggerSet } from '../../lib/pipeline/coinc/read.js';
import { candidateRows, livetimeRows, segmentRows, unclusteredRows } from '../../lib/pipeline/coinc/rows.js';
import {
  chooseCombinations,
  rankAgainstSaved,
  rankAgainstSlides,
  slidesOf,
} from '../../lib/pipeline/coinc/run.js';
import { type BankParameters, readBankParameters } from '../../lib/pipeline/coinc/templates.js';
import type { TriggerSet } from '../../lib/search/coinc/triggers.js';
import { documentsOf } from './documents.js';
import type { CoincOptions } from './options.js';
import { checkFitOptions, statisticOf } from './ranking.js';

async function triggersOf(
  job: Job,
  options: CoincOptions,
): Promise<{ triggers: TriggerSet; selection: number }> {
  const open = (paths: readonly string[]): AsyncIterable<Input> => job.sideInputs(paths);
  let bank: BankParameters | undefined;
  for await (const input of open(options.bank === undefined ? [] : [options.bank]))
    bank = await readBankParameters(input);
  const segments = await readDetectorTimes(options.segments, open);
  const vetoes = await readDetectorTimes(options.vetoes, open);
  const triggers = await readTriggerSet(job.inputs(), { ...options, bank, segments, vetoes });
  const ifos = triggers.detectors.map(({ ifo }) => ifo);
  return { triggers, selection: selectionChecksum(options.cuts, vetoes, ifos) };
}

export async function run(job: Job, options: CoincOptions): Promise<void> {
  const { outputBackground, outputLivetimes, outputSegments, part, background, coincFiles } = options;
  const others = (
    [
      ['background', outputBackground],
      ['livetimes', outputLivetimes],
      ['segments', outputSegments],
      ['tables', options.outputTables],
      ['coinc', options.outputCoinc],
    ] as const
  ).flatMap(([what, path]) => (path === undefined ? [] : [{ what, output: job.withOutput(path) }]));
  for (const each of [job, ...others.map(({ output }) => output)]) each.outputFormat();

  checkFitOptions(job, options);
  const documents = await documentsOf(job, options);
  const { triggers, selection } = await triggersOf(job, options);
  const combinations = chooseCombinations(triggers, options);
  const { statistic, fitRows } = await statisticOf(job, options, triggers);
  if (options.emit === 'fits') return job.write(fitRows);
  const search = { triggers, statistic, interval: options.interval };
  const settings = { ...options, selection, thinning: options.keepValues ?? options.loudestKeep };
  const source = coincFiles.length > 0 ? job.sideInputs(coincFiles) : part;
  const slides = background === undefined ? await slidesOf(search, combinations, settings, source) : [];
  if (part) return job.write(partRows(search, slides.flat(), part));

  const result =
    background === undefined
      ? rankAgainstSlides(search, combinations, slides, settings)
      : await rankAgainstSaved(search, combinations, job.sideInputs([background]), settings);
  const outputs: Record<Exclude<CoincOptions['emit'], 'fits'>, () => Items> = {
    candidates: () => [candidateRows(result)],
    background: () => backgroundRows(result, settings),
    livetimes: () => [livetimeRows(result)],
    segments: () => [segmentRows(result)],
    unclustered: () => unclusteredRows(result, slides),
    tables: () => documents.tables(result),
    coinc: () => documents.coinc(result),
  };
  for (const { what, output } of others) await output.write(outputs[what]());
  await job.write(outputs[options.emit]());
}
