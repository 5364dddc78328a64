/** Small search outputs, and the expected values of rates and limits. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { SHARED } from './run.js';

export const expectedFamily = (family, file = 'inference') =>
  JSON.parse(readFileSync(join(SHARED, `expected/${file}.json`), 'utf8'))[family];

/** Every number in `expected`, at any depth, is matched within the tolerance. */
export function expectNear(actual, expected, { rel = 0, abs = 0 }, path = 'value') {
  if (typeof expected === 'number') {
    const message = `${path} is ${actual}, not ${expected}`;
    return expect(Math.abs(actual - expected), message).toBeLessThanOrEqual(abs + rel * Math.abs(expected));
  }
  if (Array.isArray(expected)) expect(actual.length, path).toBe(expected.length);
  for (const key of Object.keys(expected))
    expectNear(actual[key], expected[key], { rel, abs }, `${path}.${key}`);
}

export function rankingStatPdf(kind, bins, signal, noise, zeroLag = noise.map(() => 0)) {
  const histogram = ([name, counts]) => `<LIGO_LW Name="${name}_lr_lnpdf:pylal_rate_binnedarray">
    <Param Type="lstring" Name="${kind}:pylal_rate_bins:param">${bins}</Param>
    <Array Type="real_8" Name="array:array"><Dim>${counts.length}</Dim>
    <Stream Delimiter=" " Type="Local">${counts.join(' ')}</Stream></Array></LIGO_LW>`;
  const histograms = Object.entries({ signal, noise, zero_lag: zeroLag }).map(histogram);
  return `<LIGO_LW><LIGO_LW Name="gstlal_inspiral_likelihood:gstlal_inspiral_rankingstatpdf">${histograms.join('')}</LIGO_LW></LIGO_LW>`;
}

function table(name, rows) {
  if (rows.length === 0) return '';
  const typeOf = (column, value) =>
    typeof value === 'string' ? 'lstring' : column.endsWith('_id') ? 'int_8s' : 'real_8';
  const columns = Object.entries(rows[0]).map(
    ([column, value]) => `<Column Name="${column}" Type="${typeOf(column, value)}"/>`,
  );
  const lines = rows.map((row) =>
    Object.values(row)
      .map((value) => JSON.stringify(value))
      .join(),
  );
  return `<Table Name="${name}:table">${columns.join('')}
    <Stream Name="${name}:table" Type="Local" Delimiter=",">${lines.join(',\n')}</Stream></Table>\n`;
}

/**
 * Coincidences, of which those with `slide: 1` are time-slid, those with a `datatype` are in experiment tables,
 * and those with an `injection` are linked to the one at that index of `distances`.
 */
export function coincDocument(coincs, distances = []) {
  const full = coincs.map((coinc, id) => ({
    id,
    likelihood: 1,
    far: 1,
    slide: 0,
    instruments: 'H1,L1',
    ...coinc,
  }));
  const typed = full.filter(({ datatype }) => datatype);
  const links = full.flatMap(({ id, injection }) =>
    injection === undefined
      ? []
      : [
          { coinc_event_id: 100 + id, table_name: 'sim_inspiral', event_id: injection },
          { coinc_event_id: 100 + id, table_name: 'coinc_event', event_id: id },
        ],
  );
  const tables = {
    time_slide: [0, 1].flatMap((id) =>
      ['H1', 'L1'].map((instrument, site) => ({ time_slide_id: id, instrument, offset: 5 * id * site })),
    ),
    coinc_event: full.map(({ id, slide, instruments, likelihood }) => ({
      coinc_event_id: id,
      time_slide_id: slide,
      instruments,
      likelihood,
    })),
    coinc_inspiral: full.map(({ id, far }) => ({ coinc_event_id: id, combined_far: far })),
    experiment_summary: typed.map(({ id, datatype }) => ({ experiment_summ_id: id, datatype })),
    experiment_map: typed.map(({ id }) => ({ experiment_summ_id: id, coinc_event_id: id })),
    sim_inspiral: distances.map((distance, id) => ({ simulation_id: id, distance })),
    coinc_event_map: links,
  };
  return `<LIGO_LW>${Object.entries(tables)
    .map(([name, rows]) => table(name, rows))
    .join('')}</LIGO_LW>`;
}
