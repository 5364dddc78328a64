/**
 * Comoving volumes from the LVK's injection sets. Those omit injections too faint to detect, so the fraction of
 * their rows that is found means nothing; each found one is weighted by its draw density instead.
 */
import { Failure, UsageError } from '../../errors.js';
import { massBins } from '../../inference/mass-bins.js';
import type { EfficiencyBin, RankedInjection, Volume } from '../../inference/sensitive-volume.js';
import { note, warn } from '../../log.js';
import { joinNumbers } from '../../numeric/arrays.js';
import { valueRange } from '../../population/bounds.js';
import { integrateSmooth } from '../../numeric/quadrature.js';
import {
  type Cosmology,
  exposureGpc3,
  luminosityDistanceMpc,
  solveForRedshift,
} from '../../population/cosmology.js';
import { totalInjections } from '../../population/found-injections.js';
import { checkDetectableFraction } from '../../population/selection.js';
import { drawDensityIn } from '../../population/injection-density.js';
import { type InjectionSetRows, isInjectionSet } from '../../quantities/draw-density.js';
import { quantityNumbers } from '../../quantities/names.js';
import { numbersFrom } from '../../quantities/selector.js';
import { absoluteWeights, weightReader } from '../../quantities/weights.js';
import type { Fields } from '../../tables/cell.js';
import { NON_NEGATIVE } from '../../tables/constraints.js';
import { joinRows } from '../../tables/join-rows.js';
import type { RankedRows } from './injections.js';
import { type MassBinning, binLabels } from './mass-groups.js';

export interface InjectionSetMethod extends MassBinning {
  cosmology: Cosmology;
  totalInjections?: number;
  /** The livetime of --segments, if only the injections inside them were kept. */
  searchedS?: number;
}

/** Its weight is the volume that it stands for, in Mpc³. */
interface SetInjection extends RankedInjection {
  readonly redshift: number;
  /** Which of the sets it is from. */
  readonly set: number;
}

export interface InjectionSetGroup {
  labels: Fields;
  injections: SetInjection[];
  volumeAt(this: void, threshold: number, among?: SetInjection[]): Volume;
}

const factsOf = ({ rows }: RankedRows): InjectionSetRows['facts'] => (rows as InjectionSetRows).facts;

/** Groups the batches by file; those of one file share a `facts` object. */
function setsIn(batches: readonly RankedRows[]): RankedRows[][] {
  return [...new Set(batches.map(factsOf))].map((facts) =>
    batches.filter((batch) => factsOf(batch) === facts),
  );
}

/** The time that the files say they cover, if all do. A search's injection runs of equal livetime cover the same time. */
export function livetimeOfFiles(batches: readonly RankedRows[]): number | undefined {
  const times = setsIn(batches).map(([first]) => factsOf(first)?.livetimeS ?? NaN);
  const areSets = batches.some(({ rows }) => isInjectionSet(rows));
  return (areSets ? times : [...new Set(times)]).reduce((sum, time) => sum + time, 0) || undefined;
}

/** Whether to weight the injections by their draw density, which needs the number that were made. */
export function areInjectionSets(batches: readonly RankedRows[], given: number | undefined): boolean {
  const sets = batches.filter(({ rows }) => isInjectionSet(rows));
  if (sets.length === 0) {
    if (given !== undefined)
      warn('--total-injections has no effect, since the injections have no draw density');
    return false;
  }
  if (given === undefined && sets.every((batch) => !factsOf(batch)?.totalInjections)) {
    warn(
      'the draw density is not used, and the rows are assumed to be all the injections generated; if they are not, pass --total-injections',
    );
    return false;
  }
  if (sets.length < batches.length)
    throw new Failure('only some of the injections have a draw density; use inputs of one kind');
  return true;
}

/** For sources that are uniform in comoving volume and source time; in a bin, uniform in the source-frame masses too. */
export async function injectionSetGroups(
  batches: readonly RankedRows[],
  method: InjectionSetMethod,
): Promise<InjectionSetGroup[]> {
  const { cosmology, binType, weight } = method;
  const isBinned = method.massBins.length > 0;
  if (isBinned && binType !== 'Mass1_Mass2' && binType !== 'BNS_BBH')
    throw new UsageError(
      'an LVK injection set needs bins of both masses; give --bin-type Mass1_Mass2 or BNS_BBH',
    );
  if (method.massBins.includes(Infinity))
    throw new UsageError('masses cannot be uniform up to inf; give --mass-bins a finite last edge');
  const sets = setsIn(batches);
  if (sets.length > 1)
    note(`the ${sets.length} injection sets are taken to cover different times, which are added`);
  if (new Set(sets.map(([first]) => factsOf(first)?.livetimeS)).size < sets.length)
    warn('two injection sets have the same livetime; if they cover the same run, analyse them one at a time');
  const wholeS = method.searchedS ?? livetimeOfFiles(batches);
  const factorOf =
    weight === undefined || weight === 'none' ? undefined : await numbersFrom(weight, NON_NEGATIVE);
  const totals: number[] = [];
  const all: SetInjection[][] = [];
  for (const [set, parts] of sets.entries()) {
    const rows: InjectionSetRows = joinRows(parts.map((part) => part.rows));
    if (rows.length === 0) continue;
    const loudness = joinNumbers(parts.map((part) => part.loudness));
    const total = (totals[set] = totalInjections(rows, rows.length, method.totalInjections));
    const share =
      (rows.facts?.livetimeS ?? NaN) / (wholeS ?? NaN) || (sets.length > 1 || method.searchedS ? NaN : 1);
    if (Number.isNaN(share))
      throw new Failure(
        'an injection set does not record its livetime; analyse it alone, with --livetime',
        rows.place?.(0),
      );
    const drawn = isBinned
      ? drawDensityIn(rows, ['mass1_source', 'mass2_source', 'redshift'], cosmology)
      : drawDensityIn(
          rows,
          ['redshift'],
          cosmology,
          'give --mass-bins and --bin-type Mass1_Mass2, or give a population to gw-rate vt',
        );
    const masses = isBinned ? ', and in the source-frame masses of each bin' : '';
    note(`sources are uniform in comoving volume and source time${masses}; ${drawn.assumptions.join('; ')}`);
    const own = (await weightReader({ weight: weight === 'none' ? weight : undefined, isAbsolute: true }))(
      rows,
    );
    const [mixture, factors] = [own && absoluteWeights(own), factorOf?.(rows)];
    const [mass1, mass2] = (['mass1_source', 'mass2_source'] as const).map((name) =>
      quantityNumbers(rows, name, NaN),
    );
    const { densities } = drawn;
    all.push(
      Array.from(quantityNumbers(rows, 'redshift'), (redshift, row) => {
        const scale = (1e9 * share * (mixture?.[row] ?? 1) * (factors?.[row] ?? 1)) / total;
        return {
          ...{ set, redshift, mass1: mass1[row], mass2: mass2[row], mchirp: NaN, loudness: loudness[row] },
          distanceMpc: luminosityDistanceMpc(cosmology, redshift),
          weight: (scale * exposureGpc3(cosmology, redshift)) / densities[row],
        };
      }),
    );
  }
  const injections = all.flat();
  if (injections.length === 0)
    throw new Failure('there are no injections; check the input, and --segments if given');
  const group = (labels: Fields, own: SetInjection[], massArea: number): InjectionSetGroup => ({
    labels,
    injections: own,
    volumeAt(threshold, among = own) {
      const sums = totals.map(() => 0);
      let squares = 0;
      for (const { set, loudness, weight: volume } of among) {
        if (!(loudness >= threshold)) continue;
        sums[set] += volume;
        squares += volume ** 2;
      }
      const variance = sums.reduce((left, sum, set) => left - sum ** 2 / totals[set], squares);
      return {
        volumeMpc3: sums.reduce((a, b) => a + b, 0) / massArea,
        errorMpc3: Math.sqrt(Math.max(0, variance)) / massArea,
      };
    },
  });
  if (!isBinned) return [group({}, injections, 1)];
  const spans = (['mass1', 'mass2'] as const).map((mass) =>
    valueRange(Float64Array.from(injections, (each) => each[mass])),
  );
  return massBins(binType!, method.massBins).map((bin) => {
    const [heavy, light] = bin.ranges.map(([low, high]) => high - low);
    if (
      bin.ranges.some(
        ([low, high], body) => Math.max(spans[body][0] - low, high - spans[body][1]) > 0.1 * (high - low),
      )
    )
      warn(`${bin.name}: the bin reaches beyond the injected masses; that part of it counts as undetectable`);
    const isDiagonal = bin.ranges[0][0] === bin.ranges[1][0];
    return group(binLabels(bin), injections.filter(bin.holds), (heavy * light) / (isDiagonal ? 2 : 1));
  });
}

/** The detectable fraction of the comoving volume-time between luminosity distances. */
export function injectionSetEfficiency(
  { injections, volumeAt }: InjectionSetGroup,
  threshold: number,
  edges: readonly number[],
  cosmology: Cosmology,
): EfficiencyBin[] {
  const redshifts = edges.map((edge) => solveForRedshift((z) => luminosityDistanceMpc(cosmology, z), edge));
  return edges.slice(1).map((highMpc, bin) => {
    const inside = injections.filter(({ distanceMpc }) => distanceMpc >= edges[bin] && distanceMpc < highMpc);
    const shellMpc3 =
      1e9 * integrateSmooth((z) => exposureGpc3(cosmology, z), redshifts[bin], redshifts[bin + 1], 24);
    const { volumeMpc3, errorMpc3 } = volumeAt(threshold, inside);
    const found = inside.filter(({ loudness }) => loudness >= threshold).length;
    return {
      ...{ lowMpc: edges[bin], highMpc, found, missed: inside.length - found },
      efficiency: volumeMpc3 / shellMpc3,
      error: errorMpc3 / shellMpc3,
    };
  });
}

/** Fails if the sensitive volume exceeds the volume that the injections fill. */
export function checkInjectionSetVolume(
  group: InjectionSetGroup,
  threshold: number,
  cosmology: Cosmology,
): void {
  const farthest = group.injections.reduce((most, { distanceMpc }) => Math.max(most, distanceMpc), 0);
  if (farthest === 0) return;
  const [{ efficiency, error }] = injectionSetEfficiency(group, threshold, [0, 1.001 * farthest], cosmology);
  checkDetectableFraction({ value: efficiency, error });
}
