import type { Job } from '../../lib/cli/job.js';
import type { OptionValues } from '../../lib/cli/options.js';
import type { Illustration } from '../../lib/cli/views/show.js';
import { UsageError } from '../../lib/errors.js';
import { condenseCandidates } from '../../lib/inference/candidate-sums.js';
import { captionedDensity, densityRows, roundToTenDigits } from '../../lib/inference/density-rows.js';
import { credibleInterval, interiorMode, quantileOf } from '../../lib/inference/positive-distribution.js';
import { type CountPosterior, perVolumeTime } from '../../lib/inference/rate-posterior.js';
import { jointPeak } from '../../lib/inference/signal-fraction.js';
import type { Fields } from '../../lib/tables/cell.js';
import { type Rows, rowsFromColumns, rowsFromRecords } from '../../lib/tables/rows.js';
import { modelOf } from './model.js';
import { POSTERIOR_OPTIONS } from './posterior-options.js';
import { countedCandidates, volumeTimeOf } from './volume-time.js';

type Options = OptionValues<typeof POSTERIOR_OPTIONS>;

function figures({ mean, variance, distribution }: CountPosterior, prefix: string): Fields {
  return {
    [`${prefix}mean`]: roundToTenDigits(mean),
    [`${prefix}median`]: roundToTenDigits(quantileOf(distribution, 0.5)),
    [`${prefix}variance`]: roundToTenDigits(variance),
    [`${prefix}mode`]: Number(interiorMode(distribution).toPrecision(7)),
  };
}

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

  if (options.emit === 'signals') {
    const signals = new Uint32Array(lnRatios.length + 1).map((_, count) => count);
    const chances = new Float64Array(signals.length);
    chances.set(model.signals.chances.map(roundToTenDigits), model.signals.fewest);
    return job.write([
      rowsFromColumns([
        { name: 'signals', values: signals },
        { name: 'probability', values: chances },
      ]),
    ]);
  }
  const usual = options.emit === 'pdf' ? (['signal'] as const) : model.classes;
  const posteriors = [...new Set(options.classes.length > 0 ? options.classes : usual)].map((name) => {
    const count = model.posterior(name);
    return { name, count, rate: vt && isRate(name) ? perVolumeTime(count, vt.value, vt.sigma) : undefined };
  });
  const densityOf = ({ name, count, rate }: (typeof posteriors)[number], asRows = densityRows): Rows =>
    asRows((rate ?? count).distribution, rate ? 'rate' : 'count', {
      class: name,
      unit: rate && vt?.unit?.rateName,
    });
  if (options.emit === 'pdf') return job.write(posteriors.map((each) => densityOf(each)));

  const peak = options.soup ? undefined : jointPeak(candidates, options.prior);
  const ends = ({ distribution }: CountPosterior, level: number, prefix: string): Fields => {
    const { lower, upper } = credibleInterval(distribution, options.interval, level);
    return { [`${prefix}lower`]: roundToTenDigits(lower), [`${prefix}upper`]: roundToTenDigits(upper) };
  };
  const records = posteriors.flatMap(({ name, count, rate }) => {
    const [ofCount, ofRate] = [figures(count, ''), rate && figures(rate, 'rate_')];
    return options.levels.map((level) => ({
      class: name,
      ...ofCount,
      level,
      ...ends(count, level, ''),
      joint_peak: options.soup ? undefined : peak ? roundToTenDigits(peak[name as keyof typeof peak]) : null,
      candidates: lnRatios.length,
      ...(rate && { ...ofRate, ...ends(rate, level, 'rate_'), unit: vt?.unit?.rateName }),
    }));
  });
  function illustrate(): Illustration | undefined {
    const [[first], [level]] = [posteriors, options.levels];
    const interval = credibleInterval((first.rate ?? first.count).distribution, options.interval, level);
    return interval.upper < Infinity
      ? { density: densityOf(first, captionedDensity), marks: { level, ...interval } }
      : undefined;
  }
  await job.write([rowsFromRecords(records)], { illustrate });
}
