/** gw-coinc's noise fits: a row for each detector and template, in any format that holds a table. */
import { Failure, locate } from '../../errors.js';
import type { RankingFits } from '../../search/ranking/fits.js';
import { FIT_FIELDS, type NoiseFit } from '../../search/ranking/noise-fits.js';
import { cellToText } from '../../tables/cell.js';
import { findColumn, numbersOf, requireColumn } from '../../tables/fields.js';
import { groupBy } from '../../tables/group-by.js';
import { type Rows, cellsOf, rowsFromColumns } from '../../tables/rows.js';
import { readItems } from '../registry.js';
import { type Input, onlyRows } from '../stream.js';

const COLUMNS = {
  id: 'template_id',
  mchirp: 'mchirp',
  threshold: 'fit_threshold',
  count: 'count_above',
  rateHz: 'rate_above',
  alpha: 'alpha',
  alphaBelow: 'alpha_below',
  referenceSigmasq: 'reference_sigmasq',
} as const;
type Field = keyof typeof COLUMNS;
type Row = Record<Field, number> & { ifo: string };
const FIELDS = Object.keys(COLUMNS) as Field[];

export function fitRows({ ranking, ids, mchirps, noise, referenceSigmasq }: RankingFits): Rows[] {
  return [...noise].map(([ifo, fit]) => {
    const values = {
      ...fit,
      id: [...ids],
      mchirp: mchirps,
      threshold: ids.map(() => fit.threshold),
      referenceSigmasq,
    };
    return rowsFromColumns([
      { name: 'ifo', type: 'lstring', values: Array.from(ids, () => ifo) },
      ...FIELDS.map((field) => ({
        name: COLUMNS[field],
        type: field === 'id' ? 'int_8s' : 'real_8',
        values: values[field],
      })),
      { name: 'sngl_ranking', type: 'lstring', values: Array.from(ids, () => ranking) },
    ]);
  });
}

function rowsIn(rows: Rows, ranking: string): Row[] {
  if (!findColumn(rows, COLUMNS.alphaBelow))
    throw new Failure("contains no fits from gw-coinc; pass an earlier run's --output-fits file");
  const [ifos, rankings] = ['ifo', 'sngl_ranking'].map((name) =>
    cellsOf(requireColumn(rows, name)).map(cellToText),
  );
  const other = rankings.find((name) => name !== ranking);
  if (other !== undefined)
    throw new Failure(`was fitted to ${other}, not ${ranking}; use the same --sngl-ranking in both runs`);
  const columns = FIELDS.map((field) => numbersOf(rows, requireColumn(rows, COLUMNS[field]), NaN));
  return ifos.map((ifo, at) => {
    const row = {
      ifo,
      ...Object.fromEntries(FIELDS.map((field, index) => [field, columns[index][at]])),
    } as Row;
    const bad = (['threshold', 'rateHz', 'alpha', 'alphaBelow'] as const).find(
      (field) => !(row[field] > 0 && row[field] < Infinity),
    );
    if (bad)
      throw new Failure(`${COLUMNS[bad]} is not a positive number; make the fits again`, rows.place?.(at));
    return row;
  });
}

/** They must be fits of `ranking`. */
export async function readFits(input: Input, ranking: string): Promise<RankingFits> {
  const batches: Row[][] = [];
  try {
    for await (const rows of onlyRows(readItems(input))) batches.push(rowsIn(rows, ranking));
  } catch (error) {
    throw locate(error, input.name);
  }
  const byIfo = [
    ...groupBy(
      batches.flat().sort((a, b) => a.id - b.id),
      ({ ifo }) => ifo,
    ),
  ];
  if (byIfo.length === 0)
    throw new Failure('contains no fits; make them from a run that has triggers', input.name);
  const [[, first]] = byIfo;
  const column = (rows: Row[], field: Field): Float64Array => Float64Array.from(rows, (row) => row[field]);
  const noise = byIfo.map(([ifo, rows]): [string, NoiseFit] => {
    const { threshold } = rows[0];
    const fitsIn = (row: Row, at: number): boolean =>
      row.id === first[at].id && row.id !== rows[at - 1]?.id && row.threshold === threshold;
    if (rows.length !== first.length || !rows.every(fitsIn))
      throw new Failure(
        'does not contain one fit for each template and detector; pass the complete file of one run',
        input.name,
      );
    const fields = Object.fromEntries(FIT_FIELDS.map((field) => [field, column(rows, field)]));
    return [ifo, { threshold, ...fields } as NoiseFit];
  });
  return {
    ranking,
    ids: column(first, 'id'),
    mchirps: column(first, 'mchirp'),
    noise: new Map(noise),
    referenceSigmasq: column(first, 'referenceSigmasq'),
  };
}
