import type { Job } from '../../lib/cli/job.js';
import { UsageError } from '../../lib/errors.js';
import { QUADSUM, type CoincStatistic } from '../../lib/search/coinc/statistic.js';
import type { TriggerSet } from '../../lib/search/coinc/triggers.js';
import type { Rows } from '../../lib/tables/rows.js';
import type { CoincOptions } from './options.js';

/** Before the triggers are read. */
export function checkFitOptions(job: Job, options: CoincOptions): void {
  if (options.outputFits !== undefined) job.withOutput(options.outputFits).outputFormat();
  if (options.statistic === 'quadsum') {
    if (options.emit === 'fits') throw new UsageError('--statistic quadsum has no fits to emit');
  } else if (options.background !== undefined && options.fits === undefined)
    throw new UsageError(
      "--background needs the noise fits of the run that made it; pass that run's --output-fits file to --fits, or use --statistic quadsum in both runs",
    );
}

/** It also writes --output-fits. */
export async function statisticOf(
  job: Job,
  options: CoincOptions,
  triggers: TriggerSet,
): Promise<{ statistic: CoincStatistic; fitRows: Rows[] }> {
  const { snglRanking, outputFits } = options;
  if (options.statistic === 'quadsum') {
    const name = snglRanking === 'newsnr' ? QUADSUM.name : `quadsum of ${snglRanking}`;
    return { statistic: { ...QUADSUM, name }, fitRows: [] };
  }
  const { fitTriggers } = await import('../../lib/search/ranking/fits.js');
  const { alignFitsToTemplates, fitsFingerprint } = await import('../../lib/search/ranking/saved-fits.js');
  const { rateRatioStatistic } = await import('../../lib/search/ranking/rate-ratio.js');
  const { fitRows, readFits } = await import('../../lib/formats/coinc/fits.js');
  let fits;
  for await (const input of job.sideInputs(options.fits === undefined ? [] : [options.fits]))
    fits = await readFits(input, snglRanking);
  fits ??= fitTriggers(triggers, snglRanking, options.fitThreshold);
  if (outputFits !== undefined) await job.withOutput(outputFits).write(fitRows(fits));
  const statistic = rateRatioStatistic(triggers, alignFitsToTemplates(triggers, fits), fitsFingerprint(fits));
  return { statistic, fitRows: fitRows(fits) };
}
