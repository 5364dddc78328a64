/** Strain among tables and records: series, or columns of time and value. */
import { Failure } from '../../errors.js';
import type { Series } from '../../signal/series.js';
import type { Input, Items, Layout } from '../stream.js';
import { asPlainRows } from '../table-choice.js';
import { type StrainChoice, seriesName, noSuchChannel, warnOfUnusedTiming } from './choice.js';
import { type TextHeader, strainFromRows } from './columns.js';
import { withTimeSeries } from './ligolw.js';

function isChosen({ fields }: Series, { channel, ifo }: StrainChoice): boolean {
  return (!channel || (fields.channel ?? channel) === channel) && (!ifo || (fields.ifo ?? ifo) === ifo);
}

export async function* strainInItems(
  items: Items,
  input: Input,
  header: TextHeader = {},
): AsyncGenerator<Series> {
  const choice = input.options;
  const fromRows = strainFromRows(header, choice, input.name);
  const passedOver = new Set<string>();
  let isFound = false;
  for await (const item of withTimeSeries(items)) {
    if (item.kind === 'rows' && item.length > 0 && !(isFound && item.table)) {
      yield* fromRows.take(item);
      isFound = true;
    } else if (item.kind === 'series' && !isChosen(item, choice)) passedOver.add(seriesName(item));
    else if (item.kind === 'series' && item.samples.length > 0) {
      isFound = true;
      warnOfUnusedTiming(choice, input.name);
      yield item;
    }
  }
  yield* fromRows.end();
  if (isFound) return;
  throw passedOver.size > 0
    ? noSuchChannel(passedOver, choice, input.name)
    : new Failure(
        'contains no strain; expected GWF, HDF5, columns of time and value, or series records',
        input.name,
      );
}

export const layout: Layout<Series> = {
  takesTable: true,
  read: (input, readItems) => strainInItems(asPlainRows(readItems(input), input), input),
};
