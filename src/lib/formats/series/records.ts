/** Channels as the stream's series records, in any number type. */
import { Failure } from '../../errors.js';
import { type Fields, cellToText, gpsCell } from '../../tables/cell.js';
import { bytesOfArray, decodeBase64 } from '../base64.js';
import { type ChannelBlock, dtypeParts } from '../channels.js';
import { seriesHeader } from '../ndjson/records.js';
import type { Item } from '../stream.js';
import { valuesAs } from './values.js';

export function itemOfBlock({ start, rateHz, dtype, values, fields }: ChannelBlock): Item {
  if (!dtype.startsWith('complex') && (values instanceof Float64Array || values instanceof Float32Array))
    return { kind: 'series', start, rateHz, samples: values, fields };
  const data = bytesOfArray(values).toString('base64');
  return {
    kind: 'tagged',
    tag: 'series',
    fields: { ...fields, start: gpsCell(start), sample_rate: rateHz, dtype, data },
  };
}

/** `plainType` is for a plain array that states no dtype. */
export function blockOfRecord({ data, dtype: stated, ...record }: Fields, plainType: string): ChannelBlock {
  const dtype = cellToText(stated ?? (Array.isArray(data) ? plainType : 'float64'));
  if (typeof data !== 'string' && !Array.isArray(data))
    throw new Failure('data must be base64 text or an array of numbers');
  const { partType, parts } = dtypeParts(dtype);
  const values = Array.isArray(data) ? valuesAs(partType, data) : decodeBase64(data, partType);
  if (values.length % parts !== 0) throw new Failure(`the data are not a whole number of ${dtype} values`);
  return { ...seriesHeader(record), dtype, values };
}
