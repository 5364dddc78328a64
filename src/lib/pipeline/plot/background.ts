/** gw-coinc's weighted background, for a picture. */
import { Failure } from '../../errors.js';
import { readAs } from '../../formats/registry.js';
import { type Input, onlyRows } from '../../formats/stream.js';
import { rangeOf } from '../../plot/figure.js';
import { type Gatherer, createGatherer } from '../../plot/gather.js';
import { valuesIn } from '../../plot/plan.js';
import type { WeightedBackground } from '../../plot/request.js';

export async function readWeightedBackground(input: Input, statistic: string): Promise<WeightedBackground> {
  const numbers = [statistic, 'weight', 'background_time'];
  let gatherer: Gatherer | undefined;
  for await (const rows of onlyRows(readAs('table', input))) {
    if (rows.length === 0) continue;
    gatherer ??= await createGatherer({ numbers, by: [] }, rows);
    gatherer.add(rows);
  }
  if (!gatherer) throw new Failure('the background is empty; leave out --background', input.name);
  const [group] = gatherer.groups(input.name);
  const [values, weights, times] = numbers.map((name) => valuesIn(group, name));
  const [timeS, longestS] = rangeOf([times]);
  if (!(timeS > 0) || timeS !== longestS)
    throw new Failure(
      'the rows do not share one positive background_time; give the background of one search',
      input.name,
    );
  return { values, ratesHz: weights.map((weight) => weight / timeS) };
}
