/** Sub-banks of like templates, as gstlal_bank_splitter makes them. */
import { SOLAR_MASS_S } from '../numeric/constants.js';
import { type Binary, chirpMass, symmetricMassRatio } from './binary.js';
import type { BankRow } from './template-rows.js';

/** A sub-bank before it is built. The rows to be clipped serve only to steady the decomposition. */
export interface Piece {
  readonly id?: string;
  readonly rows: readonly BankRow[];
  readonly clipLeft: number;
  readonly clipRight: number;
  readonly approximant?: string;
  readonly source: string;
}

export type SortKey<Row = BankRow> = (row: Row) => number;

export function keptRows({ rows, clipLeft, clipRight }: Piece): BankRow[] {
  return rows.slice(clipLeft, rows.length - clipRight);
}

export function sortedBy<Row>(rows: readonly Row[], key: SortKey<Row>): Row[] {
  const keyed = rows.map((row) => ({ row, key: key(row) }));
  return keyed.sort((a, b) => a.key - b.key).map(({ row }) => row);
}

/** Python's rounding, so that the cuts fall where gstlal's do. */
export function roundHalfEven(value: number): number {
  const rounded = Math.round(value);
  return rounded - value === 0.5 && rounded % 2 === 1 ? rounded - 1 : rounded;
}

/**
 * `count` runs of nearly equal length, each with `margin` rows of its neighbours on both sides. Where there is no
 * neighbour the end's own rows are repeated, so that clipping the margins leaves every row once.
 */
export function overlappingRuns<Row>(rows: readonly Row[], count: number, margin = 0): Row[][] {
  const { length } = rows;
  const at = (index: number): Row =>
    rows[index < 0 ? (index + margin) % length : index < length ? index : Math.max(index - margin, 0)];
  const runs = Math.min(Math.max(count, 1), length);
  return Array.from({ length: runs }, (_, run) => {
    const [first, end] = [run, run + 1].map((edge) => roundHalfEven(edge * (length / runs)));
    return Array.from({ length: end - first + 2 * margin }, (_, index) => at(first - margin + index));
  });
}

/** Groups of each size in turn, about as many of each: 12 items by [2, 3] give 2, 2, 2, 3, 3. */
export function groupsOf<Item>(items: readonly Item[], sizes: readonly number[]): Item[][] {
  const repeats = Math.floor(items.length / sizes.reduce((sum, size) => sum + size)) + 1;
  const groups: Item[][] = [];
  let taken = 0;
  for (const size of sizes) {
    for (let turn = 0; turn < repeats && taken < items.length; turn++)
      groups.push(items.slice(taken, (taken += size)));
  }
  return groups;
}

/** The two best-measured combinations of the phase's coefficients at 200 Hz (arXiv:2007.09108). */
export function phaseCoordinates(binary: Binary): [mu1: number, mu2: number] {
  const { mass1, mass2, spin1z, spin2z } = binary;
  const eta = symmetricMassRatio(binary);
  const spinOrbit = (mass: number, spin: number): number =>
    (113 * (mass / (mass1 + mass2)) ** 2 + 75 * eta) * spin;
  const beta = (spinOrbit(mass1, spin1z) + spinOrbit(mass2, spin2z)) / 12;
  const v = Math.cbrt(Math.PI * chirpMass(binary) * SOLAR_MASS_S * 200) / eta ** 0.2;
  const psi0 = 3 / (128 * eta * v ** 5);
  const psi2 = psi0 * (3715 / 756 + (55 / 9) * eta) * v ** 2;
  const psi3 = psi0 * (4 * beta - 16 * Math.PI) * v ** 3;
  return [0.974 * psi0 + 0.209 * psi2 + 0.084 * psi3, -0.221 * psi0 + 0.823 * psi2 + 0.524 * psi3];
}
