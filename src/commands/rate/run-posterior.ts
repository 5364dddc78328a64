import type { Job } from '../../lib/cli/job.js';
import type { OptionValues } from '../../lib/cli/options.js';
import type { Illustration } from '../../lib/cli/views/show.js';
import { UsageError } from '../../lib/errors.js';
import { condenseCandidates } from '../../lib/inference/candidate-sums.js';
import { captionedDensity } from '../../lib/inference/density-rows.js';
import { credibleInterval } from '../../lib/inference/positive-distribution.js';
import {
  classDensity,
  classPosterior,
  signalCountRows,
  summaryRecords,
} from '../../lib/inference/rate-summary.js';
import { jointPeak } from '../../lib/inference/signal-fraction.js';
import { modelOf } from '../../lib/pipeline/rate/model.js';
import { rowsFromRecords } from '../../lib/tables/rows.js';
import { POSTERIOR_OPTIONS } from './posterior-options.js';
import { countedCandidates, volumeTimeOf } from './volume-time.js';

type Options = OptionValues<typeof POSTERIOR_OPTIONS>;

export async function writePosterior(job: Job, options: Options): Promise<void> {
  const vt = await volumeTimeOf(job, options);
  const isRate = (name: string): boolean => vt !== undefined && name !== 'background';
  if (options.emit === 'pdf' && new Set(options.classes.map(isRate)).size > 1)
    throw new UsageError(
      'the background is a count, not a rate; write its density in a separate run, without a volume-time',
    );
  const counted = await countedCandidates(job, options, vt);
  const { lnRatios } = counted;
  const candidates = condenseCandidates(lnRatios);
  const model = modelOf(counted, candidates, options);

  if (options.emit === 'signals') return job.write([signalCountRows(model, lnRatios.length)]);
  const usual = options.emit === 'pdf' ? (['signal'] as const) : model.classes;
  const names = new Set(options.classes.length > 0 ? options.classes : usual);
  const posteriors = [...names].map((name) => classPosterior(model, name, isRate(name) ? vt : undefined));
  if (options.emit === 'pdf') return job.write(posteriors.map((each) => classDensity(each)));

  const peak = options.soup ? undefined : (jointPeak(candidates, options.prior) ?? null);
  const records = posteriors.flatMap((each) =>
    summaryRecords(each, { ...options, peak, candidates: lnRatios.length }),
  );
  function illustrate(): Illustration | undefined {
    const [[first], [level]] = [posteriors, options.levels];
    const interval = credibleInterval((first.rate ?? first.count).distribution, options.interval, level);
    return interval.upper < Infinity
      ? { density: classDensity(first, captionedDensity), marks: { level, ...interval } }
      : undefined;
  }
  await job.write([rowsFromRecords(records)], { illustrate });
}
