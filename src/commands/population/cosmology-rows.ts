/** Rows with their redshift, distances and volume. */
import type { Job } from '../../lib/cli/job.js';
import { refuse } from '../../lib/cli/refuse.js';
import { UsageError } from '../../lib/errors.js';
import { warn } from '../../lib/log.js';
import {
  type Cosmology,
  MAX_REDSHIFT,
  comovingDistanceMpc,
  comovingVolumeGpc3,
  luminosityDistanceMpc,
  luminositySlopeMpc,
  redshiftWhere,
  volumeElementGpc3,
} from '../../lib/population/cosmology.js';
import { requireNumbers } from '../../lib/tables/constraints.js';
import { findColumn, requireColumn } from '../../lib/tables/fields.js';
import { type Rows, rowsFromColumns, withColumn } from '../../lib/tables/rows.js';
import { tableRows } from './columns.js';
import { type CosmologyOptions, QUANTITIES } from './cosmology.js';

type Quantity = (typeof QUANTITIES)[number];

const OF_REDSHIFT = {
  redshift: (_: Cosmology, z: number) => z,
  luminosity_distance: luminosityDistanceMpc,
  comoving_distance: comovingDistanceMpc,
  comoving_volume_gpc3: comovingVolumeGpc3,
  dvc_dz_gpc3: volumeElementGpc3,
  ddl_dz: luminositySlopeMpc,
};

const OTHER_NAMES: Partial<Record<Quantity, string[]>> = {
  redshift: ['z'],
  luminosity_distance: ['luminosity_distance_Mpc', 'distance'],
};

const namesOf = (quantity: Quantity): string[] => [quantity, ...(OTHER_NAMES[quantity] ?? [])];

function converted(rows: Rows, { given, column, cosmology }: CosmologyOptions): Rows {
  const quantity = given ?? QUANTITIES.find((each) => findColumn(rows, ...namesOf(each))) ?? 'redshift';
  const source = requireColumn(rows, ...(column === undefined ? namesOf(quantity) : [column])).name;
  const rising = (z: number): number => OF_REDSHIFT[quantity](cosmology, z);
  const most = rising(MAX_REDSHIFT);
  const values = requireNumbers(
    rows,
    { wanted: `a number from 0 to ${most.toPrecision(4)}`, test: (value) => value >= 0 && value <= most },
    source,
  );
  const redshifts = quantity === 'redshift' ? values : values.map((value) => redshiftWhere(rising, value));
  return Object.entries(OF_REDSHIFT)
    .filter(([name]) => name !== source)
    .reduce((result, [name, convert]) => {
      if (rows.columns.some((known) => known.name === name))
        warn(`the column ${name} is replaced by one from ${source}; --given chooses`);
      return withColumn(result, {
        name,
        values: name === quantity ? values : redshifts.map((z) => convert(cosmology, z)),
      });
    }, rows);
}

export async function* cosmologyRows(job: Job, options: CosmologyOptions): AsyncGenerator<Rows> {
  const listed = QUANTITIES.filter((quantity) => options[quantity].length > 0);
  if (listed.length > 0) {
    refuse('cannot go with values in options; drop one', {
      'a file': job.operands,
      '--given': options.given,
      '--column': options.column,
    });
    for (const name of listed) {
      const rows = converted(rowsFromColumns([{ name, values: options[name] }]), options);
      yield rowsFromColumns(Object.keys(OF_REDSHIFT).map((each) => requireColumn(rows, each)));
    }
    return;
  }
  if (options.column !== undefined && !options.given)
    throw new UsageError('--column needs --given, to say what it holds');
  for await (const rows of tableRows(job, options)) yield converted(rows, options);
}
