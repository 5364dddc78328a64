import type { Job } from '../../lib/cli/job.js';
import { condense } from '../../lib/inference/candidate-sums.js';
import { alphabetSoupModel, twoClassModel } from '../../lib/inference/rate-posterior.js';
import { type VolumeTime, drawVolumeTime } from '../../lib/inference/volume-time.js';
import { type Random, seededRandom } from '../../lib/numeric/random.js';
import { constantColumns } from '../../lib/tables/constant-columns.js';
import { type Column, type Rows, rowsFromColumns } from '../../lib/tables/rows.js';
import { countedRatios, ratedCandidates } from './ratios.js';
import type { SampleOptions } from './sample.js';
import { volumeTimeOf } from './volume-time.js';

export const BATCH_ROWS = 16384;

/** The columns of counts and, given a volume-time, `rate`, with a draw of the volume-time for each row. */
export function withRate(
  counts: { name: string; values: Float64Array }[],
  vt: VolumeTime | undefined,
  random: Random,
): Column[] {
  if (!vt) return counts;
  const { values } = counts.find(({ name }) => name === 'signal')!;
  const rates = values.map((count) => count / drawVolumeTime(random, vt));
  const unit = constantColumns({ unit: vt.unit?.rateName }, rates.length);
  return [...counts, { name: 'rate', values: rates }, ...unit];
}

export async function exactDraws(job: Job, options: SampleOptions): Promise<Iterable<Rows>> {
  const vt = await volumeTimeOf(job, options);
  const lnRatios = await countedRatios(ratedCandidates(job, options));
  const model = options.soup
    ? alphabetSoupModel(lnRatios, options.prior)
    : twoClassModel(condense(lnRatios), options.prior);
  const [random, vtRandom] = [0, 1].map((stream) => seededRandom(options.seed, stream));
  return (function* () {
    for (let left = options.samples ?? 10000; left > 0; left -= BATCH_ROWS) {
      const draws = Array.from({ length: Math.min(left, BATCH_ROWS) }, () => model.draw(random));
      const counts = model.classes.map((name, index) => ({
        name,
        values: Float64Array.from(draws, (draw) => draw[index]),
      }));
      yield rowsFromColumns(withRate(counts, vt, vtRandom));
    }
  })();
}
