/** The posteriors in tables: densities if they have a density column, and samples if not. */
import { Failure } from '../../errors.js';
import type { FileRows } from '../../formats/stream.js';
import { warn } from '../../log.js';
import { findDensity } from '../../quantities/density-columns.js';
import { columnIn } from '../../quantities/derived.js';
import { findNamed, withPlainAngles } from '../../quantities/names.js';
import { requireColumn } from '../../tables/fields.js';
import { tablesWith } from '../../tables/tables-with.js';
import { collectDensities } from './densities.js';
import {
  type Posterior,
  type PosteriorCollector,
  type TableRequest,
  nonClashingFields,
} from './posterior.js';
import { collectSamples } from './samples.js';

/** `onTable` is told what each table is taken for, before its rows are read. */
export async function* tablePosteriors(
  batches: AsyncIterable<FileRows>,
  request: TableRequest,
  where: string,
  onTable?: (kind: 'density' | 'sample') => void,
): AsyncGenerator<Posterior> {
  const collectors = new Map<string | undefined, PosteriorCollector>();
  const [wanted] = request.columns;
  const lacking = new Set<string | undefined>();
  const isWanted = (rows: FileRows): boolean => {
    if (wanted === undefined || collectors.has(rows.table)) return true;
    if (columnIn(rows, wanted) ?? findDensity(rows)) return true;
    if (rows.facts?.tablesAre) lacking.add(rows.table);
    return false;
  };
  for await (const batch of tablesWith(batches, wanted, isWanted)) {
    const rows = withPlainAngles(batch, request.degrees);
    if (!collectors.has(rows.table)) {
      const by = request.by.map((name) => (findNamed(rows, name) ?? requireColumn(rows, name)).name);
      const density = findDensity(rows, request.density, request.log);
      onTable?.(density ? 'density' : 'sample');
      collectors.set(
        rows.table,
        density
          ? collectDensities(rows, density, by, request)
          : await collectSamples(rows, by, request, where),
      );
    }
    collectors.get(rows.table)!.add(rows);
  }
  if (lacking.size > 0) warn(`leaving out ${[...lacking].join(', ')}: no column ${wanted}`, where);
  let count = 0;
  for (const [label, collector] of collectors) {
    for (const posterior of collector.posteriors()) {
      count++;
      const labels =
        label === posterior.labels.label ? posterior.labels : nonClashingFields(['label'], posterior.labels);
      yield label === undefined ? posterior : { ...posterior, labels: { label, ...labels } };
    }
  }
  if (count === 0)
    throw new Failure('has no rows of numbers; the input must be samples, a density or a sky map');
}
