/** Injections sorted into bins of mass. */
import { Failure } from '../../errors.js';
import { type MassBin, type MassBinKind, massBins } from '../../inference/mass-bins.js';
import type { RankedInjection } from '../../inference/sensitive-volume.js';
import { warn } from '../../log.js';
import { findQuantity, quantityNumbers } from '../../quantities/names.js';
import { numbersFrom } from '../../quantities/selector.js';
import { absoluteWeights, weightReader } from '../../quantities/weights.js';
import type { Fields } from '../../tables/cell.js';
import { POSITIVE, checkNumbers } from '../../tables/constraints.js';
import type { Rows } from '../../tables/rows.js';
import { chirpMass } from '../../waveforms/binary.js';
import type { RankedRows } from './injections.js';

export interface MassBinning {
  /** Each a column or an expression. */
  distance: string;
  weight?: string;
  /** The edges; empty for one group of all. */
  massBins: readonly number[];
  binType?: MassBinKind;
}

function massesOf(rows: Rows, name: 'mass1' | 'mass2' | 'mchirp'): Float64Array {
  if (name !== 'mchirp' || findQuantity(rows, name) || !findQuantity(rows, 'mass1'))
    return checkNumbers(rows, name, quantityNumbers(rows, name), POSITIVE);
  const mass2 = massesOf(rows, 'mass2');
  return massesOf(rows, 'mass1').map((mass1, row) => chirpMass({ mass1, mass2: mass2[row] }));
}

/** Only the masses that are needed are read, so that rows may lack the others. */
export async function massGroups(
  batches: readonly RankedRows[],
  { distance, weight, massBins: edges, binType = 'Chirp_Mass' }: MassBinning,
  needsMchirp = false,
): Promise<{ labels: Fields; injections: RankedInjection[] }[]> {
  const kind = edges.length > 0 ? binType : undefined;
  const distancesOf = await numbersFrom(distance, POSITIVE);
  const weigh = await weightReader({ weight, isAbsolute: true });
  const all = batches.flatMap(({ rows, loudness }) => {
    if (rows.length === 0) return [];
    const given = weigh(rows);
    if (given && weight === undefined) {
      const advice = 'if it corrects for their distribution in distance, give --weight none';
      warn(`the injections are weighted by their column ${given.name}; ${advice}`);
    }
    const weights = given && absoluteWeights(given);
    const mass1 = kind && kind !== 'Chirp_Mass' ? massesOf(rows, 'mass1') : undefined;
    const mass2 = mass1 && kind !== 'Component_Mass' ? massesOf(rows, 'mass2') : undefined;
    const mchirp = needsMchirp || kind === 'Chirp_Mass' ? massesOf(rows, 'mchirp') : undefined;
    return Array.from(distancesOf(rows), (distanceMpc, row) => ({
      distanceMpc,
      mchirp: mchirp?.[row] ?? NaN,
      mass1: mass1?.[row] ?? NaN,
      mass2: mass2?.[row] ?? NaN,
      weight: weights?.[row] ?? 1,
      loudness: loudness[row],
    }));
  });
  if (all.length === 0)
    throw new Failure('there are no injections; check the input, and --segments if given');
  if (!kind) return [{ labels: {}, injections: all }];
  return massBins(kind, edges).map((bin) => {
    const injections = all.filter(bin.holds);
    if (injections.length === 0) warn(`${bin.name}: there are no injections in this bin`);
    return { labels: binLabels(bin), injections };
  });
}

export function binLabels({ name, ranges: [[mass_low, mass_high], second] }: MassBin): Fields {
  return { mass_bin: name, mass_low, mass_high, mass2_low: second?.[0], mass2_high: second?.[1] };
}
