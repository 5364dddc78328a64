/** Time series in LAL's XML layout: an element with an epoch and an Array of (offset, value). */
import { Failure } from '../../errors.js';
import type { Series } from '../../signal/series.js';
import { type Fields, cellToNumber } from '../../tables/cell.js';
import { bareName } from '../../tables/document.js';
import { parseSeconds } from '../../time/gps.js';
import { type Container, leafText, readTree } from '../ligolw/elements.js';
import { SERIES_MARKS } from '../ligolw/series.js';
import type { Item, Items } from '../stream.js';
import { ifoOfChannel, rateOfStep } from './choice.js';

function seriesOf(element: Container): Series {
  const [array] = element.arrays;
  const stepS = cellToNumber(array?.dimensions[0]?.attributes.Scale) ?? NaN;
  const epoch = parseSeconds(leafText(element, 'epoch')?.trim() ?? '');
  if (!(stepS > 0) || epoch === undefined || array.dimensions[1]?.length !== 2)
    throw new Failure(
      'a time series lacks its epoch, or an Array of time and value with a Scale; write it again',
    );
  const name = bareName(array.attributes.Name, 'array');
  const fields: Fields = {
    ifo: leafText(element, 'instrument') || ifoOfChannel(name),
    channel: name === 'series' ? undefined : name || undefined,
    unit: array.attributes.Unit || undefined,
  };
  for (const mark of SERIES_MARKS) if (Number(leafText(element, mark))) fields[mark] = true;
  const samples = new Float64Array(array.values.length / 2).map((_, at) => Number(array.values[2 * at + 1]));
  return {
    kind: 'series',
    start: epoch,
    rateHz: rateOfStep(stepS),
    samples: fields.gap ? samples.fill(0) : samples,
    fields,
  };
}

/** The items, with each element that holds a time series turned into one. */
export async function* withTimeSeries(items: Items): AsyncGenerator<Item> {
  let element: Item[] | undefined;
  for await (const item of items) {
    if (item.kind === 'open' && /^REAL[48]TimeSeries$/.test(item.attributes.Name ?? '')) element = [];
    else if (!element) yield item;
    else if (item.kind !== 'close') element.push(item);
    else {
      yield seriesOf(await readTree(element));
      element = undefined;
    }
  }
  if (element) throw new Failure('the stream is truncated; make it again');
}
