/** The complex SNR about a trigger, as LAL's COMPLEX8TimeSeries with the trigger's event_id: what BAYESTAR reads. */
import { shortenFloat32 } from '../../tables/cell.js';
import { type Gps, formatGps } from '../../time/gps.js';
import type { Item } from '../stream.js';
import { container, param } from './elements.js';

export interface SnrSeries {
  eventId: number;
  start: Gps;
  rateHz: number;
  /** Real and imaginary parts in turn. */
  values: Float32Array;
}

export function snrSeriesElements({ eventId, start, rateHz, values }: SnrSeries): Iterable<Item> {
  const length = values.length / 2;
  const triples = new Float64Array(3 * length).map((_, at) => {
    const sample = Math.floor(at / 3);
    return at % 3 === 0 ? sample / rateHz : shortenFloat32(values[at - sample - 1]);
  });
  return container('COMPLEX8TimeSeries', [
    { kind: 'leaf', tag: 'Time', attributes: { Type: 'GPS', Name: 'epoch' }, text: formatGps(start) },
    param('f0', 'real_8', 0, 's^-1'),
    {
      kind: 'array',
      attributes: { Type: 'real_8', Name: 'snr:array', Unit: '' },
      dimensions: [
        { length, attributes: { Name: 'Time', Unit: 's', Start: '0', Scale: String(1 / rateHz) } },
        { length: 3, attributes: { Name: 'Time,Real,Imaginary' } },
      ],
      values: triples,
    },
    param('event_id', 'int_8s', eventId),
  ]);
}
