/** Rows of `vt`, `vt_error` and `lambda`, and rate densities as rows, each set apart by mass bin. */
import { Failure, locate } from '../errors.js';
import { type GriddedDensity, griddedDensity } from '../inference/gridded-density.js';
import type { Search } from '../inference/loudest-event.js';
import {
  SAFE_RANGE_TEXT,
  type VolumeTimeUnit,
  isInSafeRange,
  parseVolumeTimeUnit,
  unitFactor,
} from '../inference/volume-time.js';
import { findQuantity, requireQuantity } from '../quantities/names.js';
import { type Fields, cellToNumber, cellToText, emptyFields } from '../tables/cell.js';
import { type Constraint, NON_NEGATIVE, checkNumbers, requireNumbers } from '../tables/constraints.js';
import { atRow, findColumn, normalizeName, numbersOf, requireColumn } from '../tables/fields.js';
import { type Rows, cellAt, cellsOf } from '../tables/rows.js';
import { readItems } from './registry.js';
import { type Input, onlyRows } from './stream.js';

const BIN_FIELDS = ['mass_bin', 'mass_low', 'mass_high', 'mass2_low', 'mass2_high'];
const VT: Constraint = {
  wanted: `0 or ${SAFE_RANGE_TEXT}`,
  test: (value) => value === 0 || isInSafeRange(value),
};
const LAMBDA: Constraint = { wanted: 'a number from 0 to inf', test: (value) => value >= 0 };

/** What made an injection count as found, when a volume was measured. */
export interface VolumeThreshold {
  statistic: string;
  threshold: number;
  /** Of a false-alarm rate, where that is known. */
  unit?: string;
}

export interface SearchGroup {
  /** The fields that set it apart. */
  readonly labels: Fields;
  /** Their values as one text; empty if there are none. */
  readonly name: string;
  /** The same for the rows of one group, and for no others. */
  readonly key: string;
  readonly searches: Search[];
  /** Those that its rows state. */
  readonly thresholds: VolumeThreshold[];
  /** That of the first row that has one, to which all are converted. */
  unit?: VolumeTimeUnit;
}

/** The group of each row, by its mass bin and the fields of `by`, and its unit. */
function labelRows(
  rows: Rows,
  by: readonly string[],
  unitField: string,
): Omit<SearchGroup, 'searches' | 'thresholds'>[] {
  const bins = BIN_FIELDS.flatMap((name) => findColumn(rows, name) ?? []);
  const columns = [...bins, ...by.map((name) => requireColumn(rows, name))];
  const units = findColumn(rows, unitField);
  return Array.from({ length: rows.length }, (_, row) => {
    const labels = emptyFields();
    for (const column of columns) if (cellAt(column, row) !== null) labels[column.name] = cellAt(column, row);
    const isEdge = (name: string): boolean => 'mass_bin' in labels && BIN_FIELDS.indexOf(name) > 0;
    const names = Object.keys(labels).filter((name) => !isEdge(name));
    const texts = names.map((name) => cellToText(labels[name]));
    const key = names.map((name, index) => JSON.stringify([normalizeName(name), texts[index]])).join();
    const unit = units && cellToText(cellAt(units, row));
    try {
      return { labels, name: texts.join(', '), key, unit: unit ? parseVolumeTimeUnit(unit) : undefined };
    } catch (error) {
      throw atRow(error, rows, row);
    }
  });
}

function thresholdAt(rows: Rows, row: number): VolumeThreshold[] {
  const [statistic, value, unit] = ['statistic', 'threshold', 'threshold_unit'].map((name) => {
    const column = findColumn(rows, name);
    return cellToText(column && cellAt(column, row));
  });
  const threshold = value ? cellToNumber(value) : undefined;
  return statistic && threshold !== undefined ? [{ statistic, threshold, unit: unit || undefined }] : [];
}

/** `lambda` stands in for that field of every row. */
export async function readSearches(
  inputs: AsyncIterable<Input>,
  { by = [], lambda }: { by?: readonly string[]; lambda?: number },
): Promise<SearchGroup[]> {
  const groups = new Map<string, SearchGroup>();
  for await (const input of inputs) {
    let count = 0;
    for await (const rows of onlyRows(readItems(input))) {
      if (!findColumn(rows, 'vt') && findColumn(rows, 'volume'))
        throw new Failure(
          'has a volume but no vt; give gw-upperlimit volume a --livetime or --segments',
          rows.place?.(0),
        );
      const draws = findColumn(rows, 'draw');
      // What gw-rate vt --each gives for a population of one draw is a search's volume-time.
      if (
        draws &&
        !(findColumn(rows, 'vt_error') && cellsOf(draws).every((draw) => cellToNumber(draw) === 0))
      ) {
        const problem = 'these are samples of one volume-time, not searches to add';
        throw new Failure(`${problem}; give their median and spread as vt and vt_error`, rows.place?.(0));
      }
      const errorColumn = findQuantity(rows, 'vt_error');
      count += rows.length;
      const vts = requireNumbers(rows, VT, 'vt');
      const errors =
        errorColumn && checkNumbers(rows, errorColumn.name, numbersOf(rows, errorColumn, 0), NON_NEGATIVE);
      const lambdas = lambda === undefined ? requireNumbers(rows, LAMBDA, 'lambda') : undefined;
      for (const [row, { labels, name, key, unit }] of labelRows(rows, by, 'vt_unit').entries()) {
        const group = groups.get(key) ?? { labels, name, key, searches: [], thresholds: [], unit };
        groups.set(key, group);
        if (!unit !== !group.unit)
          throw new Failure(
            'only some rows have a vt_unit; set it on all rows or on none',
            rows.place?.(row),
          );
        const factor = unitFactor(unit, group.unit);
        group.thresholds.push(...thresholdAt(rows, row));
        group.searches.push({
          vt: factor * vts[row],
          vtError: factor * (errors?.[row] ?? 0),
          lambda: lambda ?? lambdas![row],
        });
      }
    }
    if (count === 0) throw new Failure('contains no searches; give rows with vt and lambda', input.name);
  }
  return [...groups.values()];
}

/** The prior of each group, in the group's unit, from rows of `rate` and `density`. One with no labels serves all. */
export async function readRatePriors(
  input: Input,
  by: readonly string[],
): Promise<(group: SearchGroup) => GriddedDensity> {
  const tables = new Map<string, { rates: number[]; densities: number[]; unit?: VolumeTimeUnit }>();
  for await (const rows of onlyRows(readItems(input))) {
    const bare = rows.positional && rows.columns.length === 2 ? rows.columns : undefined;
    const rates = requireNumbers(rows, NON_NEGATIVE, ...(bare ? [bare[0].name] : ['rate', 'mu']));
    const densities = requireNumbers(
      rows,
      NON_NEGATIVE,
      (bare?.[1] ?? requireQuantity(rows, 'density')).name,
    );
    const ownFields = by.filter((name) => findColumn(rows, name));
    for (const [row, { key, unit }] of labelRows(rows, ownFields, 'unit').entries()) {
      const table = tables.get(key) ?? { rates: [], densities: [], unit };
      tables.set(key, table);
      if (unit && unit.name !== table.unit?.name)
        throw new Failure('the rates have mixed units; convert them to one unit', rows.place?.(row));
      table.rates.push(rates[row]);
      table.densities.push(densities[row]);
    }
  }
  return ({ name, key, unit }) => {
    try {
      const table = tables.get(key) ?? tables.get('');
      if (!table)
        throw new Failure(
          `has no prior for ${name || 'searches without a mass bin'}; give rows of rate and density for it`,
        );
      const factor = unitFactor(unit, table.unit);
      return griddedDensity(
        Float64Array.from(table.rates, (rate) => rate * factor),
        Float64Array.from(table.densities),
      );
    } catch (error) {
      throw locate(error, input.name);
    }
  };
}
