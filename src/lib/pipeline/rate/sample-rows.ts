/** Samples of a rate model, or of any chain, as rows. */
import type { Chain } from '../../inference/chain.js';
import type { RateModel } from '../../inference/rate-posterior.js';
import { type VolumeTime, drawVolumeTime } from '../../inference/volume-time.js';
import { joinNumbers } from '../../numeric/arrays.js';
import { type Random, seededRandom } from '../../numeric/random.js';
import { pointColumns } from '../../population/space.js';
import { constantColumns } from '../../tables/constant-columns.js';
import { type Column, type Rows, rowsFromColumns } from '../../tables/rows.js';

const BATCH_ROWS = 16384;

/** The columns of counts and, given a volume-time, `rate`, with a draw of the volume-time for each row. */
function withRate(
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

export function* exactDrawRows(
  model: RateModel,
  samples: number,
  seed: number,
  vt: VolumeTime | undefined,
): Generator<Rows> {
  const [random, vtRandom] = [0, 1].map((stream) => seededRandom(seed, stream));
  for (let left = samples; left > 0; left -= BATCH_ROWS) {
    const draws = Array.from({ length: Math.min(left, BATCH_ROWS) }, () => model.draw(random));
    const counts = model.classes.map((name, index) => ({
      name,
      values: Float64Array.from(draws, (draw) => draw[index]),
    }));
    yield rowsFromColumns(withRate(counts, vt, vtRandom));
  }
}

/** Every `thin`th of the first `steps` steps. `soup` adds `signal`, the sum of that model's two signal classes. */
export function* chainRows(
  chain: Chain,
  { steps, thin, seed, soup }: { steps: number; thin: number; seed: number; soup: boolean },
  vt: VolumeTime | undefined,
): Generator<Rows> {
  const { parameters, walkers } = chain;
  const stepSize = walkers * parameters.length;
  const whole = joinNumbers(chain.blocks);
  const vtRandom = seededRandom(seed, 1);
  const stepsInBatch = Math.ceil(BATCH_ROWS / walkers);
  for (let first = 0; first < steps; first += stepsInBatch * thin) {
    const kept = Array.from(
      { length: Math.min(stepsInBatch, Math.ceil((steps - first) / thin)) },
      (_, i) => first + i * thin,
    );
    const points = joinNumbers(kept.map((step) => whole.subarray(step * stepSize, (step + 1) * stepSize)));
    const columns = pointColumns(parameters, points);
    if (soup)
      columns.splice(2, 0, {
        name: 'signal',
        values: columns[0].values.map((count, row) => count + columns[1].values[row]),
      });
    const rowNumbers = new Uint32Array(kept.length * walkers).map((_, row) => row);
    yield rowsFromColumns([
      ...withRate(columns, vt, vtRandom),
      { name: 'step', values: rowNumbers.map((row) => kept[Math.floor(row / walkers)]) },
      { name: 'walker', values: rowNumbers.map((row) => row % walkers) },
    ]);
  }
}
