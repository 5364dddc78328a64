/** Series and spectra in LAL's XML layout. */
import { warn } from '../../log.js';
import type { Samples, Series, Spectrum } from '../../signal/series.js';
import { cellToText } from '../../tables/cell.js';
import type { DocumentArray } from '../../tables/document.js';
import { formatGps } from '../../time/gps.js';
import { type Item, unmarkedSamples } from '../stream.js';
import { container, param } from './elements.js';

interface Axis {
  name: string;
  unit: string;
  start: number;
  step: number;
}

/** Rows of (offset along the axis, value); the offset leaves out the axis's start. */
function pairs(name: string, unit: string, axis: Axis, samples: Samples): DocumentArray {
  const values = new Float64Array(2 * samples.length);
  samples.forEach((sample, index) => values.set([index * axis.step, sample], 2 * index));
  const along = { Name: axis.name, Unit: axis.unit, Start: String(axis.start), Scale: String(axis.step) };
  const dimensions = [
    { length: samples.length, attributes: along },
    { length: 2, attributes: { Name: `${axis.name},Real` } },
  ];
  return {
    kind: 'array',
    attributes: { Type: 'real_8', Name: `${name}:array`, Unit: unit },
    dimensions,
    values,
  };
}

/** Every reader takes a frequency series in this layout for a PSD. */
function powerOf({ fields, values }: Spectrum): Float64Array {
  const quantity = cellToText(fields.quantity ?? 'psd');
  if (quantity === 'asd') {
    warn('LIGO_LW stores only PSDs, so the ASD is squared');
    return values.map((value) => value * value);
  }
  if (quantity !== 'psd')
    warn(`LIGO_LW stores only PSDs, so this spectrum of ${quantity} will be read as one`);
  return values;
}

/** What LAL's layout has no place for. Each is a Param, present only where it is true. */
export const SERIES_MARKS = ['whitened', 'gap', 'unreliable'];

export function seriesElements(item: Series | Spectrum): Iterable<Item> {
  const { ifo, channel, unit, epoch } = item.fields;
  const isSeries = item.kind === 'series';
  const start = isSeries ? formatGps(item.start) : cellToText(epoch ?? 0);
  const array = isSeries
    ? pairs(
        cellToText(channel ?? 'series'),
        cellToText(unit),
        { name: 'Time', unit: 's', start: 0, step: 1 / item.rateHz },
        unmarkedSamples(item),
      )
    : pairs(
        'PSD',
        's strain^2',
        { name: 'Frequency', unit: 's^-1', start: item.f0Hz, step: item.deltaFHz },
        powerOf(item),
      );
  return container(isSeries ? 'REAL8TimeSeries' : 'REAL8FrequencySeries', [
    { kind: 'leaf', tag: 'Time', attributes: { Type: 'GPS', Name: 'epoch' }, text: start },
    param('f0', 'real_8', isSeries ? 0 : item.f0Hz, 's^-1'),
    array,
    ...(ifo ? [param('instrument', 'lstring', ifo)] : []),
    ...SERIES_MARKS.filter((mark) => isSeries && item.fields[mark]).map((mark) => param(mark, 'int_4s', 1)),
  ]);
}
