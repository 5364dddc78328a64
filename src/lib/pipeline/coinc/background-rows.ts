/** The background as a table. It can be long, so its times are plain doubles. */
import { type Coincs, SLIDE, STAT, TEMPLATE, TRIGGERS, WEIGHT } from '../../search/coinc/coincs.js';
import { significanceFrom } from '../../search/coinc/significance.js';
import { trialsFactorAt } from '../../search/coinc/singles.js';
import { type Column, type Rows, rowsFromColumns } from '../../tables/rows.js';
import { gpsToSeconds } from '../../time/gps.js';
import { type BackgroundSettings, settingsColumns } from './background-settings.js';
import { BATCH_ROWS, commonBackground, rateColumns, realColumn, textColumn } from './rows.js';
import type { CoincResult } from './run.js';

function networkSnr(coincs: Coincs, row: number): number {
  const { detectors } = coincs.combination;
  return Math.sqrt(detectors.reduce((sum, { snr }, at) => sum + snr[coincs.get(row, TRIGGERS + at)] ** 2, 0));
}

export function* backgroundRows(result: CoincResult, settings: BackgroundSettings): Generator<Rows> {
  const { search, backgrounds, combinations } = result;
  const { epoch, templates, detectors } = search.triggers;
  const [epochS, intervalNs] = [gpsToSeconds(epoch), Number(search.interval)];
  const slid = backgrounds.filter(({ combination }) => combination.detectors.length > 1);
  const trials = trialsFactorAt(combinations, epoch);
  const { timeS, scales } = commonBackground(result);
  for (const [index, background] of backgrounds.entries()) {
    const significance = significanceFrom(slid.includes(background) ? slid : [background], epoch);
    const [coincs, { combination }] = [background.coincs!, background];
    for (let start = 0; start === 0 || start < coincs.length; start += BATCH_ROWS) {
      const length = Math.min(BATCH_ROWS, coincs.length - start);
      const each = (value: (row: number) => number): Float64Array => {
        const values = new Float64Array(length);
        for (let at = 0; at < length; at++) values[at] = value(start + at);
        return values;
      };
      const real = (name: string, value: (row: number) => number): Column => realColumn(name, each(value));
      const whole = (name: string, value: (row: number) => number): Column => {
        const values = each(value);
        const fits = values.every((number) => number === (number | 0));
        return fits
          ? { name, type: 'int_4s', values: new Int32Array(values) }
          : { name, type: 'int_8s', values: [...values] };
      };
      const text = (name: string, value: string): Column =>
        textColumn(name, new Array<string>(length).fill(value));
      const farOf = (row: number): number => {
        const timeNs = coincs.meanTimeNs(row, intervalNs);
        return significance(coincs.get(row, STAT), timeNs, combination).farHz * trials(timeNs);
      };
      yield rowsFromColumns([
        real('time', (row) => epochS + coincs.meanTimeNs(row, intervalNs) / 1e9),
        text('ifos', combination.name),
        whole('template_id', (row) => templates.id[coincs.get(row, TEMPLATE)]),
        real('stat', (row) => coincs.get(row, STAT)),
        ...rateColumns(each(farOf)),
        real('weight', (row) => coincs.get(row, WEIGHT) * scales[index]),
        real('background_time', () => timeS),
        real('thinning', (row) => coincs.get(row, WEIGHT)),
        real('ifos_background_time', () => background.backgroundTimeS),
        text('statistic', search.statistic.name),
        real('coinc_threshold', () => settings.coincThreshold),
        whole('timeslide_id', (row) => coincs.get(row, SLIDE)),
        { name: 'snr', type: 'real_4', values: new Float32Array(each((row) => networkSnr(coincs, row))) },
        ...detectors.map((detector): Column => {
          const [name, at] = [`${detector.ifo}_time`, combination.detectors.indexOf(detector)];
          if (at < 0) return { name, type: 'real_8', values: new Array<null>(length).fill(null) };
          return real(name, (row) => epochS + coincs.timeNs(row, at) / 1e9);
        }),
        ...settingsColumns(settings, length),
      ]);
    }
  }
}
