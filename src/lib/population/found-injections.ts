/** A selection function from injections: which were found, and what each weighs. */
import { Failure, UsageError, locate } from '../errors.js';
import { detail, note, warn } from '../log.js';
import { joinNumbers } from '../numeric/arrays.js';
import { type InjectionSetRows, isInjectionSet } from '../quantities/draw-density.js';
import { type FoundCriteria, foundReader } from '../quantities/found.js';
import { findQuantity, resolveAlias } from '../quantities/names.js';
import { numbersFrom } from '../quantities/selector.js';
import { absoluteWeights, weightReader } from '../quantities/weights.js';
import { POSITIVE } from '../tables/constraints.js';
import { joinRows } from '../tables/join-rows.js';
import { type Rows, filterRows } from '../tables/rows.js';
import { wrapPoints } from './angles.js';
import type { Cosmology } from './cosmology.js';
import { drawDensityIn } from './injection-density.js';
import { isSpin } from './injected-spins.js';
import { rowsToPoints } from './parameters.js';
import type { FoundInjections } from './selection.js';
import type { Space } from './space.js';

export interface InjectionChoices extends FoundCriteria {
  /** How many were made, found or not. */
  total?: number;
  /** A column or an expression. */
  density?: string;
  cosmology: Cosmology;
}

/** How many injections were made: the number given, or else the file's. */
export function totalInjections(rows: InjectionSetRows, listed: number, given: number | undefined): number {
  const own = rows.facts?.totalInjections;
  const total = given ?? own;
  if (total === undefined)
    throw new UsageError(
      '--injections requires --total-injections, since the file does not say how many were generated',
    );
  if (own !== undefined && total !== own)
    warn(`--total-injections is ${total}, but the file says that ${own} were generated`);
  if (listed > total)
    throw new Failure(
      `has ${listed} injections, more than ${given ? '--total-injections' : 'total_generated'}; correct the total`,
    );
  return total;
}

/**
 * An ordinary table's sampling_pdf covers only the population's parameters, which is doubtful if it has spins too.
 */
function warnOfSpins(rows: Rows, { names }: Space): void {
  const spins = (['spin1z', 'a1'] as const).filter((name) => findQuantity(rows, name));
  if (spins.length > 0 && !names.some((name) => isSpin(resolveAlias(name)?.quantity ?? '')))
    warn(
      `sampling_pdf is assumed to be the density of ${names.join(', ')} alone; if it covers the spins too, correct it with --injection-density`,
    );
}

async function weighted(
  table: InjectionSetRows[],
  space: Space,
  options: InjectionChoices,
): Promise<FoundInjections> {
  const set = table.filter(isInjectionSet);
  const isDerived = set.length > 0 && options.density === undefined;
  const batches = isDerived ? [joinRows(set)] : set.length > 0 ? set : table;
  const listed = batches.reduce((sum, { length }) => sum + length, 0);
  const first = set[0] ?? table[0];
  const total = totalInjections(first, listed, options.total);
  const { density = 'sampling_pdf' } = options;
  const densityOf = await numbersFrom(density, POSITIVE);
  const judge = await foundReader(options);
  const weigh = await weightReader({ isAbsolute: true });
  const size = space.names.length;
  const [points, weights]: Float64Array[][] = [[], []];
  for (const all of batches) {
    const isFound = judge(all);
    // A set's density is worked out on all its rows, so that what is assumed does not depend on the threshold.
    const rows = isDerived ? all : filterRows(all, (row) => isFound[row]);
    const drawn = isDerived ? drawDensityIn(rows, space.names, options.cosmology) : undefined;
    if (drawn)
      note(`assumptions for parameters outside the population model: ${drawn.assumptions.join('; ')}`);
    else if (density === 'sampling_pdf') warnOfSpins(rows, space);
    const own = weigh(rows);
    const factors = own && absoluteWeights(own);
    const isKept = (row: number): boolean => !isDerived || isFound[row];
    points.push(
      (drawn?.points ?? rowsToPoints(rows, space.names)).filter((_, at) => isKept(Math.floor(at / size))),
    );
    weights.push(
      (drawn?.densities ?? densityOf(rows))
        .map((value, row) => (value > 0 ? (factors?.[row] ?? 1) / value : 0))
        .filter((_, row) => isKept(row)),
    );
  }
  const found = { points: wrapPoints(space, joinNumbers(points)), weights: joinNumbers(weights) };
  if (found.weights.length === 0) throw new Failure('no injection was found; check --found');
  detail(`${found.weights.length} of ${total} injections were found`);
  return { ...found, total, livetimeS: first.facts?.livetimeS };
}

/** The found injections, each with its importance weight: its own over the density that it was drawn from. */
export async function foundInjections(
  table: AsyncIterable<InjectionSetRows>,
  path: string,
  space: Space,
  options: InjectionChoices,
): Promise<FoundInjections> {
  const batches: InjectionSetRows[] = [];
  for await (const rows of table) batches.push(rows);
  return weighted(batches, space, options).catch((error: unknown) => {
    throw locate(error, path);
  });
}
