/** A rate is a count over a volume-time only if both have the same threshold. */
import type { VolumeThreshold } from '../../formats/searches.js';
import { note, warn } from '../../log.js';
import { joinNumbers } from '../../numeric/arrays.js';
import { farPeriodS, isFalseAlarmRate, periodInName } from '../../quantities/false-alarms.js';
import { resolveAlias } from '../../quantities/names.js';
import { statisticNamed } from '../../quantities/statistic.js';
import { MissingColumn, normalizeName } from '../../tables/fields.js';
import { Failure } from '../../errors.js';
import { filterRows } from '../../tables/rows.js';
import type { RowsWithRatios } from './ratios.js';

const keyOf = (name: string): string => resolveAlias(name)?.quantity ?? normalizeName(name);
const short = (value: number): number => Number(value.toPrecision(4));

/** With fewer candidates, a gap above the threshold may be chance. */
const MIN_CANDIDATES_FOR_GAP = 12;

/** Passes the candidates on, and warns if their threshold differs from that of the volume-time. */
export async function* warnOnThresholdMismatch(
  batches: AsyncIterable<RowsWithRatios>,
  volume: VolumeThreshold,
  own: { statistic?: string; threshold?: number },
): AsyncGenerator<RowsWithRatios> {
  const { name, sign, loudnessOf } = await statisticNamed(volume.statistic);
  const stated = `the volume-time is for the threshold ${name} ${volume.threshold}${volume.unit ? ` ${volume.unit}` : ''}`;
  const mismatch = (candidates: string, effect: string): void =>
    warn(
      `${stated}, but ${candidates}, so the rate ${effect}; measure the volume at the candidates' threshold`,
    );
  const ownName = own.statistic ?? 'likelihood';
  if (own.threshold !== undefined && keyOf(ownName) !== keyOf(name)) {
    mismatch(`the candidates are cut at ${ownName} ${own.threshold}`, 'is wrong unless those agree');
    return yield* batches;
  }
  let parts: Float64Array[] | undefined = [];
  let threshold = sign * volume.threshold;
  let unitNote = '';
  for await (const batch of batches) {
    const { rows, lnRatios } = batch;
    const periodS = volume.unit && isFalseAlarmRate(name) ? periodInName(volume.unit) : undefined;
    if (periodS && periodS !== farPeriodS(rows, name)) {
      threshold = (sign * volume.threshold * farPeriodS(rows, name)) / periodS;
      unitNote = ` (their ${name} is taken to be ${periodS === 1 ? 'per year' : 'in Hz'})`;
    }
    try {
      parts?.push(loudnessOf(filterRows(rows, (row) => !Number.isNaN(lnRatios[row]))));
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      const reason = error instanceof MissingColumn ? 'the candidates have no' : 'not all candidates have a';
      note(`${stated}; ${reason} ${name}, so check that they were cut at the same threshold`);
      parts = undefined;
    }
    yield batch;
  }
  const loudness = joinNumbers(parts ?? []).sort();
  const isBelow = (a: number, b: number): boolean => a < b - 1e-3 * Math.abs(b);
  const quieter = loudness.filter((value) => isBelow(value, threshold)).length;
  if (own.threshold !== undefined) {
    const cut = sign * own.threshold;
    if (isBelow(cut, threshold) || isBelow(threshold, cut))
      mismatch(
        `the candidates are cut at ${own.threshold}${unitNote}`,
        `is too ${cut < threshold ? 'high' : 'low'}`,
      );
  } else if (quieter > 0) {
    const count = `${quieter} of ${loudness.length} candidates are quieter, down to ${short(sign * loudness[0])}`;
    mismatch(count + unitNote, 'is too high');
  } else if (loudness.length >= MIN_CANDIDATES_FOR_GAP) {
    // Candidates crowd at their threshold, so a gap wider than the quieter three quarters span is a higher threshold.
    const [cut, least, upper] = [threshold, loudness[0], loudness[Math.floor(0.75 * loudness.length)]].map(
      (value) => (sign === 1 ? value : -Math.log(-value)),
    );
    if (least - cut > upper - least)
      mismatch(
        `the quietest of ${loudness.length} candidates is at ${short(sign * loudness[0])}${unitNote}`,
        'may be too low',
      );
  }
}
