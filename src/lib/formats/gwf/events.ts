/** The events of a frame file, such as MBTA's triggers, as rows. */
import { Failure } from '../../errors.js';
import { type Fields, gpsCell } from '../../tables/cell.js';
import { rowsFromRecords } from '../../tables/rows.js';
import type { Input, Item, Layout } from '../stream.js';
import { timeOf } from './frame.js';
import { readFrames } from './read.js';
import type { RecordFields } from './record.js';

/** The columns for an FrEvent's own numbers. */
const COLUMNS = {
  amplitude: 'amplitude',
  probability: 'probability',
  time_before: 'timeBefore',
  time_after: 'timeAfter',
  status: 'eventStatus',
};

function recordOf(event: RecordFields): Fields {
  const cells = new Map<string, Fields[string]>([
    ['name', event.text('name')],
    ['time', gpsCell(timeOf(event))],
  ]);
  for (const [column, field] of Object.entries(COLUMNS))
    if (event.values.has(field)) cells.set(column, event.number(field));
  const values = event.numbers('parameters', []);
  event.texts('parameterNames', []).forEach((name, at) => {
    let column = name.startsWith('_') ? `parameter${name}` : name;
    for (let copy = 2; cells.has(column); copy++) column = `${name}_${copy}`;
    cells.set(column, values[at]);
  });
  return Object.fromEntries(cells);
}

async function* read(input: Input): AsyncGenerator<Item> {
  let [hasEvents, hasChannels] = [false, false];
  for await (const { events, names } of readFrames(input, { wants: () => false, wantsEvents: true })) {
    hasChannels ||= names.length > 0;
    hasEvents ||= events.length > 0;
    if (events.length > 0) yield rowsFromRecords(events.map(recordOf));
  }
  if (hasChannels && !hasEvents)
    throw new Failure(
      'contains channels but no event table; read it with gw-data, gw-whiten, gw-plot or gw-segments',
      input.name,
    );
}

export const layout: Layout<Item> = { read };
