/** Rows with their redshift, distances and volume. */
import { warn } from '../log.js';
import { columnNamed } from '../quantities/derived.js';
import { findQuantity } from '../quantities/names.js';
import { checkNumbers } from '../tables/constraints.js';
import { findColumn, numbersOf, requireColumn } from '../tables/fields.js';
import { type Column, type Rows, rowsFromColumns, withColumn, withColumns } from '../tables/rows.js';
import {
  type Cosmology,
  MAX_REDSHIFT,
  comovingDistanceMpc,
  comovingVolumeGpc3,
  luminosityDistanceMpc,
  luminositySlopeMpc,
  solveForRedshift,
  volumeElementGpc3,
} from './cosmology.js';

export type CosmologyQuantity = (typeof QUANTITIES)[number];

export interface DistanceConversion {
  cosmology: Cosmology;
  /** What to convert from, and its column; by default the first of these quantities that is there. */
  given?: CosmologyQuantity;
  column?: string;
}

const QUANTITIES = ['redshift', 'luminosity_distance', 'comoving_distance', 'comoving_volume_gpc3'] as const;

const OF_REDSHIFT = {
  redshift: (_: Cosmology, z: number) => z,
  luminosity_distance: luminosityDistanceMpc,
  comoving_distance: comovingDistanceMpc,
  comoving_volume_gpc3: comovingVolumeGpc3,
  dvc_dz_gpc3: volumeElementGpc3,
  ddl_dz: luminositySlopeMpc,
};

function columnOf(rows: Rows, quantity: CosmologyQuantity): Column | undefined {
  if (quantity === 'redshift') return findQuantity(rows, quantity);
  return quantity === 'luminosity_distance' ? findQuantity(rows, 'distance') : findColumn(rows, quantity);
}

export function withDistances(rows: Rows, { given, column, cosmology }: DistanceConversion): Rows {
  const quantity = given ?? QUANTITIES.find((each) => columnOf(rows, each)) ?? 'redshift';
  const held =
    column === undefined
      ? (columnOf(rows, quantity) ?? requireColumn(rows, quantity))
      : columnNamed(rows, column);
  const source = held.name;
  const rising = (z: number): number => OF_REDSHIFT[quantity](cosmology, z);
  const most = rising(MAX_REDSHIFT);
  const wanted = `a number from 0 to ${most.toPrecision(4)}`;
  const test = (value: number): boolean => value >= 0 && value <= most;
  const values = checkNumbers(rows, source, numbersOf(rows, held), { wanted, test });
  const redshifts = quantity === 'redshift' ? values : values.map((value) => solveForRedshift(rising, value));
  return Object.entries(OF_REDSHIFT)
    .filter(([name]) => name !== source)
    .reduce((result, [name, convert]) => {
      if (rows.columns.some((known) => known.name === name))
        warn(`the column ${name} is replaced by one from ${source}; --given names another source`);
      return withColumn(result, {
        name,
        values: name === quantity ? values : redshifts.map((z) => convert(cosmology, z)),
      });
    }, rows);
}

export function distanceRows(name: CosmologyQuantity, values: readonly number[], cosmology: Cosmology): Rows {
  return withColumns(
    withDistances(rowsFromColumns([{ name, values }]), { cosmology }),
    Object.keys(OF_REDSHIFT),
  );
}
