/** Which kind of picture suits a table. man/gw-plot.md lists these rules, in this order. */
import { Failure } from '../errors.js';
import { findDensity } from '../quantities/density-columns.js';
import { columnIn } from '../quantities/derived.js';
import { findQuantity } from '../quantities/names.js';
import { findColumn } from '../tables/fields.js';
import { type Rows, cellAt } from '../tables/rows.js';
import { schemaOf } from '../tables/schema.js';
import { rangeOf } from './figure.js';
import { planRanks } from './kinds/bank.js';
import { bandLevels, planBands } from './kinds/bands.js';
import { planCorner } from './kinds/corner.js';
import { rowLabelColumn, planBars, planEventRate, planLine } from './kinds/curves.js';
import { planDensity } from './kinds/density.js';
import { planForeground } from './kinds/foreground.js';
import { planFoundMissed, statisticColumn } from './kinds/found-missed.js';
import { planHistogram } from './kinds/histogram.js';
import { planIfar } from './kinds/ifar.js';
import { planIntervals } from './kinds/intervals.js';
import { planSamples } from './kinds/posterior.js';
import { planEfficiency, planVolume } from './kinds/sensitivity.js';
import { planSkyPoints } from './kinds/sky.js';
import { planScatter, planTiles, tileColumns } from './kinds/triggers.js';
import {
  type Planner,
  firstFilledColumn,
  firstColumnName,
  isTimeName,
  measuredColumns,
  numbersIn,
  textColumns,
} from './plan.js';
import { type PlotKind, type PlotRequest, hasColumnOptions } from './request.js';
import { isGps } from './time-axis.js';

export const DRAWS_ADVICE = 'contains draws of a mixture; pipe them through gw-population eval';

const planPosterior: Planner = (sample, request) =>
  (findDensity(sample) ? planDensity : planSamples)(sample, request);

/** The other kinds have readers of their own. */
export const PLANNERS: Partial<Record<PlotKind, Planner>> = {
  scatter: planScatter,
  tiles: planTiles,
  histogram: planHistogram,
  'event-rate': planEventRate,
  series: planLine,
  line: planLine,
  bars: planBars,
  ranks: planRanks,
  posterior: planPosterior,
  corner: planCorner,
  bands: planBands,
  intervals: planIntervals,
  efficiency: planEfficiency,
  volume: planVolume,
  ifar: planIfar,
  foreground: planForeground,
  'found-missed': planFoundMissed,
  sky: (sample, request) => (findDensity(sample) ? planDensity : planSkyPoints)(sample, request),
};

const rises = (values: readonly number[]): boolean =>
  values.length > 2 && values.every((value, row) => row === 0 || value > values[row - 1]);

/** Columns with no names: segwizard's segments, a noise curve, or just numbers. */
function kindOfBareColumns(sample: Rows): PlotKind | undefined {
  const columns = sample.columns.map((column) => numbersIn(column) ?? []);
  const [starts, ends = [], durations] = columns.length === 4 ? columns.slice(1) : columns;
  const lasts = (start: number, row: number): boolean =>
    durations ? Math.abs(ends[row] - start - durations[row]) < 1e-3 : isGps(ends[row]) && ends[row] >= start;
  if (columns.length <= 4 && starts.length > 0 && starts.every(lasts)) return 'flags';
  const [least, greatest] = rangeOf([ends]);
  const isNoiseCurve =
    columns.length === 2 && rises(starts) && starts[0] < 1e5 && least >= 0 && least < 1e-15;
  return isNoiseCurve && greatest < 1e-9 && greatest > 0 ? 'asd' : undefined;
}

/** The results of gwkit's own commands, known by their fields. */
function kindOfResult(sample: Rows): PlotKind | undefined {
  const has = (...names: string[]): boolean => names.every((name) => findColumn(sample, name));
  if (has('rate_density') || bandLevels(sample).length > 0) return 'bands';
  if (findDensity(sample)) return 'posterior';
  if (has('rank', 'start', 'end', 'rate')) return 'ranks';
  if (has('ifar', 'louder', 'livetime')) return 'ifar';
  if (has('efficiency')) return 'efficiency';
  if (has('volume', 'volume_error') || has('volume', 'mass_low')) return 'volume';
  if (has('time', 'rate') && sample.columns.length <= 5) return 'event-rate';
  if (has('level', 'upper')) return 'intervals';
  if (has('signals', 'probability')) return 'bars';
  if (has('time', 'real', 'imag') || has('time', 'value') || has('time', 'strain')) return 'series';
  return undefined;
}

function looksLikeSegments(sample: Rows): boolean {
  const start = findQuantity(sample, 'start') ?? findColumn(sample, 'start (gps)');
  const end = findQuantity(sample, 'end') ?? findColumn(sample, 'end (gps)');
  const lists = findColumn(sample, 'active', 'known', 'segments');
  return (
    Boolean((lists && Array.isArray(cellAt(lists, 0))) || (start && end)) &&
    !firstColumnName(sample, 'snr', 'level')
  );
}

function kindOfTable(sample: Rows, request: PlotRequest): PlotKind {
  const measured = measuredColumns(sample);
  const isSpectrum = firstColumnName(sample, 'psd', 'asd') && findQuantity(sample, 'frequency');
  const isEvents =
    schemaOf(sample.table) !== undefined ||
    firstColumnName(sample, 'snr', 'template_id', 'fitting_factor', 'found', 'level');
  // In posterior samples the time of the merger is one more parameter.
  const hasTime =
    findColumn(sample, 'time') ?? (!findColumn(sample, 'tc', 'geocent_time') && columnIn(sample, 'time'));
  // Nested samples mean nothing without their weights, which only this kind applies by itself.
  if (findColumn(sample, 'log_weight') && findColumn(sample, 'logl', 'log_likelihood')) return 'posterior';
  if (request.columns.length > 0) return isEvents || hasTime ? 'histogram' : 'posterior';
  if (isSpectrum) return 'asd';
  if (!schemaOf(sample.table) && looksLikeSegments(sample)) return 'flags';
  if (tileColumns(sample)) return 'tiles';
  const hasDates = textColumns(sample).some(isTimeName);
  if (!isEvents && !hasDates && measured.length > 0 && rowLabelColumn(sample)) return 'bars';
  if (measured.length === 1 && !hasDates && !firstColumnName(sample, 'rate', 'level')) return 'histogram';
  if (isEvents) return 'scatter';
  if (measured.length > 1 && measured.length <= 5 && rises(numbersIn(findColumn(sample, measured[0]))!))
    return 'line';
  return hasTime || (measured.length > 1 && (sample.positional || sample.length < 50))
    ? 'scatter'
    : 'posterior';
}

export function chooseKind(sample: Rows, request: PlotRequest): PlotKind {
  if (request.kind) return request.kind;
  const result = schemaOf(sample.table) ? undefined : kindOfResult(sample);
  const hasAxes = request.x !== undefined || request.y.length > 0;
  if (!hasColumnOptions(request) && firstColumnName(sample, 'n_cl') && firstColumnName(sample, 'means'))
    throw new Failure(DRAWS_ADVICE);
  if (request.background && firstColumnName(sample, 'stat', 'ifar') && !firstColumnName(sample, 'found'))
    return 'foreground';
  if (request.cumulative) return 'histogram';
  const isPlain =
    !result && !hasColumnOptions(request) && request.color === undefined && request.by === undefined;
  if (
    isPlain &&
    firstColumnName(sample, 'found') &&
    firstFilledColumn(sample, 'distance') &&
    statisticColumn(sample)
  )
    return 'found-missed';
  if (request.color !== undefined && (hasAxes || !tileColumns(sample))) return 'scatter';
  if (request.columns.length > 0 && result !== 'posterior')
    return result ? 'histogram' : kindOfTable(sample, request);
  if (hasAxes) {
    const keepsKind = result && result !== 'ranks' && result !== 'intervals' && result !== 'ifar';
    if (keepsKind) return result === 'posterior' && request.y.length > 0 ? 'line' : result;
    const isNamed =
      request.x !== undefined && !isTimeName(request.x) && textColumns(sample).includes(request.x);
    return isNamed ? 'bars' : request.y.length > 1 ? 'line' : 'scatter';
  }
  return (
    result ?? (sample.positional ? kindOfBareColumns(sample) : undefined) ?? kindOfTable(sample, request)
  );
}
