/** The records that one verb of gw-grb hands to the next. */
import { Failure } from '../../errors.js';
import { requireQuantity } from '../../quantities/names.js';
import type { TriggeredSearch } from '../../search/external-trigger.js';
import { listOf } from '../../segments/list.js';
import { type Fields, cellToText } from '../../tables/cell.js';
import { NON_NEGATIVE, requireNumbers } from '../../tables/constraints.js';
import { findColumn, requireColumn, timesOf } from '../../tables/fields.js';
import { type Rows, cellAt, recordAt } from '../../tables/rows.js';
import type { Gps } from '../../time/gps.js';

/** The records of `gw-grb offsource`. `padding`, if given, overrides theirs. */
export async function* readOffSourceRecords(
  batches: AsyncIterable<Rows>,
  padding?: Gps,
): AsyncGenerator<TriggeredSearch> {
  for await (const rows of batches) {
    const [onStarts, onEnds, starts, ends] = ['on_source_start', 'on_source_end', 'start', 'end'].map(
      (name) => timesOf(rows, requireColumn(rows, name)),
    );
    const [grb, time, ifos, pads] = ['grb', 'time', 'ifos', 'padding_time'].map((name) =>
      findColumn(rows, name),
    );
    const paddings = pads && timesOf(rows, pads);
    for (let row = 0; row < rows.length; row++) {
      const place = rows.place?.(row);
      if (onStarts[row] >= onEnds[row] || starts[row] >= ends[row]) {
        throw new Failure('a segment does not end after it starts; correct the row', place);
      }
      yield {
        labels: { grb: grb && cellAt(grb, row), time: time && cellAt(time, row) },
        onSource: [onStarts[row], onEnds[row]],
        offSource: listOf([[starts[row], ends[row]]]),
        padding: padding ?? paddings?.[row] ?? 0n,
        ifos: cellToText(ifos && cellAt(ifos, row)),
        place,
      };
    }
  }
}

export interface HorizonRecord {
  record: Fields;
  ifo: string;
  /** The horizons of its trigger's detectors; shared among their records. */
  network: Map<string, number>;
}

/** The records of `gw-grb horizon`, or any with a detector and a horizon. */
export async function readHorizonRecords(batches: AsyncIterable<Rows>): Promise<HorizonRecord[]> {
  const records: HorizonRecord[] = [];
  const networks = new Map<string, Map<string, number>>();
  for await (const rows of batches) {
    const ifos = requireQuantity(rows, 'ifo');
    const labels = [findColumn(rows, 'grb'), findColumn(rows, 'time')];
    for (const [row, horizon] of requireNumbers(rows, NON_NEGATIVE, 'horizon').entries()) {
      const ifo = cellToText(cellAt(ifos, row));
      const key = labels.map((column) => column && cellToText(cellAt(column, row))).join('\n');
      const network = networks.get(key) ?? networks.set(key, new Map()).get(key)!;
      if (network.has(ifo))
        throw new Failure(`${ifo} appears twice; add a grb or time field to each trigger`, rows.place?.(row));
      records.push({ record: recordAt(rows, row), ifo, network: network.set(ifo, horizon) });
    }
  }
  return records;
}
