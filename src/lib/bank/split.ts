/** Sub-banks of similar templates, as gstlal_bank_splitter makes them. */
import { Failure, quote } from '../errors.js';
import { sortedBy, sumOf } from '../numeric/arrays.js';
import { roundHalfEven } from '../numeric/rounding.js';
import { cellToNumber } from '../tables/cell.js';
import {
  type Binary,
  chirpMass,
  effectiveSpin,
  symmetricMassRatio,
  totalMass,
  totalMassS,
} from '../waveforms/binary.js';
import { durationBoundS } from '../waveforms/durations.js';
import type { BankRow } from './template-rows.js';
import { phaseSeries } from '../waveforms/taylor-f2.js';

/** A sub-bank before it is built. The rows to be clipped serve only to steady the decomposition. */
export interface TemplateGroup {
  readonly id?: string;
  readonly rows: readonly BankRow[];
  readonly clipLeft: number;
  readonly clipRight: number;
  readonly approximant?: string;
  readonly source: string;
}

/** gstlal_bank_splitter's options. */
export interface SplitRules {
  /** About how many templates a sub-bank keeps. */
  readonly n: number;
  readonly overlap: number;
  readonly sortBy: string;
  readonly groupByChi: number;
  readonly groupByMu: number;
  readonly numBanks: readonly number[];
  /** In Hz, for sorting by duration. */
  readonly fLow: number;
}

type Measure = (row: BankRow) => number;

export function unclippedRows({ rows, clipLeft, clipRight }: TemplateGroup): BankRow[] {
  return rows.slice(clipLeft, rows.length - clipRight);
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
  const repeats = Math.floor(items.length / sumOf(sizes)) + 1;
  const groups: Item[][] = [];
  let taken = 0;
  for (const size of sizes) {
    for (let turn = 0; turn < repeats && taken < items.length; turn++)
      groups.push(items.slice(taken, (taken += size)));
  }
  return groups;
}

/** The two best-measured combinations of the phase's coefficients at 200 Hz (arXiv:2007.09108). */
function phaseCoordinates(binary: Binary): [mu1: number, mu2: number] {
  const { scale, terms } = phaseSeries(binary, 2);
  const v = Math.cbrt(Math.PI * totalMassS(binary) * 200);
  const [psi0, psi2, psi3] = [0, 2, 3].map((order) => scale * terms[order] * v ** (order - 5));
  return [0.974 * psi0 + 0.209 * psi2 + 0.084 * psi3, -0.221 * psi0 + 0.823 * psi2 + 0.524 * psi3];
}

/** Each runs from light templates to heavy ones, where that has a meaning. */
function measureFor({ sortBy, fLow }: SplitRules): Measure {
  const derived = new Map<string, Measure>([
    ['mchirp', chirpMass],
    ['mtotal', totalMass],
    ['eta', symmetricMassRatio],
    ['chi', effectiveSpin],
    ['mu', (row) => -phaseCoordinates(row)[0]],
    ['template_duration', (row) => -durationBoundS(row, fLow)],
  ]);
  const column: Measure = (row) => {
    const value = cellToNumber(row.cell(sortBy) ?? row.cellNamed(sortBy)) ?? NaN;
    if (!Number.isNaN(value)) return value;
    throw new Failure(
      `the bank has no numeric column ${quote(sortBy)}; --sort-by also takes ${[...derived.keys()].join(', ')}`,
    );
  };
  return derived.get(sortBy) ?? column;
}

/** The bins, in order, each with the rows of its sub-banks. Half of the overlap lies at each end of those. */
export function splitIntoBins(rows: readonly BankRow[], rules: SplitRules): BankRow[][][] {
  const measure = measureFor(rules);
  const [across, count]: [Measure, number] =
    rules.sortBy === 'mu'
      ? [(row) => phaseCoordinates(row)[1], rules.groupByMu]
      : [effectiveSpin, rules.groupByChi];
  const bins = overlappingRuns(sortedBy(rows, across), count).flatMap((group) => {
    const runs = roundHalfEven(group.length / rules.n);
    return groupsOf(overlappingRuns(sortedBy(group, measure), runs, rules.overlap / 2), rules.numBanks);
  });
  return sortedBy(bins, ([[first]]) => measure(first));
}
