/** Turns the tables of an input into subjects: densities if they have a density column, and samples if not. */
import { Failure } from '../../lib/errors.js';
import { readSampleRows } from '../../lib/formats/samples/read.js';
import type { Input } from '../../lib/formats/stream.js';
import { DENSITY_NAMES, LOG_DENSITY_NAMES } from '../../lib/inference/density-columns.js';
import { findColumn, requireColumn } from '../../lib/tables/fields.js';
import type { Rows } from '../../lib/tables/rows.js';
import { readDensities } from './densities.js';
import type { Options } from './options.js';
import { type Reading, findAmount } from './reading.js';
import { readSamples } from './samples.js';
import { type Subject, fieldsBeside } from './subject.js';

function startReading(first: Rows, options: Options, where: string): Reading {
  const by = options.by.map((name) => requireColumn(first, name).name);
  const amount = findAmount(first, options.density, options.log, [DENSITY_NAMES, LOG_DENSITY_NAMES]);
  return amount ? readDensities(first, amount, by, options) : readSamples(first, by, options, where);
}

export async function* tableSubjects(input: Input, options: Options): AsyncGenerator<Subject> {
  const readings = new Map<string | undefined, Reading>();
  let passedOver: Rows | undefined;
  const [wanted] = options.columns;
  for await (const rows of readSampleRows(input, options.table)) {
    if (rows.length === 0) continue;
    if (!readings.has(rows.table)) {
      // Among the tables of a document, -c picks those that have the column.
      if (
        rows.table !== undefined &&
        wanted !== undefined &&
        !findColumn(rows, wanted, ...DENSITY_NAMES, ...LOG_DENSITY_NAMES)
      ) {
        if (!passedOver || rows.columns.length > passedOver.columns.length) passedOver = rows;
        continue;
      }
      readings.set(rows.table, startReading(rows, options, input.name));
    }
    readings.get(rows.table)!.add(rows);
  }
  if (readings.size === 0 && passedOver) requireColumn(passedOver, wanted);
  let count = 0;
  for (const [label, reading] of readings) {
    for (const subject of reading.subjects()) {
      count++;
      const labels =
        label === subject.labels.label ? subject.labels : fieldsBeside(['label'], subject.labels);
      yield label === undefined ? subject : { ...subject, labels: { label, ...labels } };
    }
  }
  if (count === 0) throw new Failure('has no rows of numbers; give samples, a density or a sky map');
}
