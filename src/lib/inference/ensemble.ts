/** The affine-invariant stretch move of Goodman and Weare (2010), on two halves in turn as in emcee. */
import { Failure } from '../errors.js';
import type { Random } from '../numeric/random.js';

/** ln of the density at each of many points, given one after another; -∞ where there is none. */
export type LnDensities = (points: Float64Array) => Float64Array;

export interface Ensemble {
  readonly dimensions: number;
  /** Walker after walker. */
  readonly positions: Float64Array;
  readonly lnDensities: Float64Array;
}

const STRETCH = 2;

/** A stretch never leaves the space that the walkers span, so they must span all of it (tested by Gram-Schmidt). */
function spansSpace(positions: Float64Array, dimensions: number): boolean {
  const dot = (a: number[], b: number[]): number => a.reduce((sum, value, i) => sum + value * b[i], 0);
  const basis: number[][] = [];
  for (let axis = 0; axis < dimensions; axis++) {
    const offsets = Array.from(
      { length: positions.length / dimensions },
      (_, walker) => positions[walker * dimensions + axis] - positions[axis],
    );
    const rest = basis.reduce((vector, unit) => {
      const along = dot(vector, unit);
      return vector.map((value, i) => value - along * unit[i]);
    }, offsets);
    if (!(dot(rest, rest) > 1e-24 * dot(offsets, offsets))) return false;
    const length = Math.sqrt(dot(rest, rest));
    basis.push(rest.map((value) => value / length));
  }
  return true;
}

export function startEnsemble(positions: Float64Array, dimensions: number, target: LnDensities): Ensemble {
  const walkers = positions.length / dimensions;
  const fewest = Math.max(4, 2 * dimensions);
  if (walkers < fewest) throw new Failure(`${walkers} walkers are too few here; use at least ${fewest}`);
  if (!spansSpace(positions, dimensions))
    throw new Failure(
      'the walkers start on one point, line or plane, and could never leave it; scatter their starting points',
    );
  const lnDensities = target(positions).slice();
  const lost = lnDensities.findIndex((value) => !Number.isFinite(value));
  if (lost >= 0) {
    const where = positions.subarray(lost * dimensions, (lost + 1) * dimensions).join(', ');
    throw new Failure(
      `the log density is ${lnDensities[lost]} at the start (${where}); start where it is finite`,
    );
  }
  return { dimensions, positions: positions.slice(), lnDensities };
}

/** Proposes one move for every walker, in place. Returns the number accepted. */
export function stepEnsemble(ensemble: Ensemble, target: LnDensities, random: Random): number {
  const { dimensions, positions, lnDensities } = ensemble;
  const walkers = lnDensities.length;
  let accepted = 0;
  for (const [first, end] of [
    [0, walkers >> 1],
    [walkers >> 1, walkers],
  ]) {
    const moving = end - first;
    const proposals = new Float64Array(moving * dimensions);
    const lnStretches = new Float64Array(moving);
    for (let i = 0; i < moving; i++) {
      const partner = (end + random.integer(walkers - moving)) % walkers;
      // With density ∝ 1/√z from 1/STRETCH to STRETCH.
      const z = (1 + (STRETCH - 1) * random.uniform()) ** 2 / STRETCH;
      lnStretches[i] = Math.log(z);
      for (let axis = 0; axis < dimensions; axis++) {
        const anchor = positions[partner * dimensions + axis];
        proposals[i * dimensions + axis] = anchor + z * (positions[(first + i) * dimensions + axis] - anchor);
      }
    }
    const offered = target(proposals);
    for (let i = 0; i < moving; i++) {
      const lnOdds = (dimensions - 1) * lnStretches[i] + offered[i] - lnDensities[first + i];
      if (!(Math.log(random.uniform()) < lnOdds)) continue;
      positions.set(proposals.subarray(i * dimensions, (i + 1) * dimensions), (first + i) * dimensions);
      lnDensities[first + i] = offered[i];
      accepted++;
    }
  }
  return accepted;
}
