/** Finds the SNR series of a candidate's triggers in the documents that gw-filter wrote. */
import { findQuantity } from '../../quantities/names.js';
import { cellToText } from '../../tables/cell.js';
import { bareName } from '../../tables/document.js';
import { findColumn, numbersOf, pairedTimesOf } from '../../tables/fields.js';
import { type Rows, cellAt } from '../../tables/rows.js';
import { type Gps, gpsToSeconds, parseSeconds } from '../../time/gps.js';
import { arrayNamed, leafText, param, readTree } from '../ligolw/elements.js';
import { readItems } from '../registry.js';
import type { Input, Item } from '../stream.js';
import type { DocumentCandidate } from './document.js';

/** A second run over a shorter span need not give quite the same time. */
const SAME_TRIGGER_S = 0.002;

export interface StoredSeries {
  /** Its elements, with the trigger's index in the candidate as the event_id. */
  items: Item[];
  length: number;
  stepS: number;
}

const isNear = (a: Gps, b: Gps, withinS: number): boolean => Math.abs(gpsToSeconds(a - b)) <= withinS;

/** Adds the event_id of each row that is one of the candidate's triggers, with that trigger's index. */
function noteIds(rows: Rows, { template, triggers }: DocumentCandidate, into: Map<string, number>): void {
  const [ifos, ends, eventIds] = ['ifo', 'end_time', 'event_id'].map((name) => findColumn(rows, name));
  const templates = findQuantity(rows, 'template_id');
  if (!ifos || !ends || !eventIds || !templates) return;
  const [times, ids] = [pairedTimesOf(rows, ends), numbersOf(rows, templates, NaN)];
  ids.forEach((id, row) => {
    if (id !== template.id) return;
    const at = triggers.findIndex(
      ({ ifo, time }) => ifo === cellAt(ifos, row) && isNear(time, times[row], SAME_TRIGGER_S),
    );
    if (at >= 0) into.set(cellToText(cellAt(eventIds, row)), at);
  });
}

const isEventId = (item: Item): boolean =>
  item.kind === 'leaf' && bareName(item.attributes.Name, 'param') === 'event_id';

/** One for each trigger, or undefined where there is none. A series must follow its table. */
export async function storedSeriesOf(
  inputs: AsyncIterable<Input>,
  candidate: DocumentCandidate,
): Promise<(StoredSeries | undefined)[]> {
  const found = candidate.triggers.map((): StoredSeries | undefined => undefined);
  async function take(items: Item[], ids: Map<string, number>): Promise<void> {
    const [element] = (await readTree(items)).containers;
    const at = ids.get(leafText(element, 'event_id') ?? '');
    const axis = arrayNamed(element, 'snr')?.dimensions[0];
    const start = parseSeconds(leafText(element, 'epoch') ?? '');
    if (at === undefined || !axis || start === undefined) return;
    const [length, stepS] = [axis.length, Number(axis.attributes.Scale)];
    // BAYESTAR needs it centred to within a sample. That also tells apart the like IDs of streams joined end to end.
    if (Math.abs(gpsToSeconds(candidate.triggers[at].time - start) / stepS - (length - 1) / 2) < 1)
      found[at] = {
        length,
        stepS,
        items: items.map((item) => (isEventId(item) ? param('event_id', 'int_8s', at) : item)),
      };
  }
  for await (const input of inputs) {
    const ids = new Map<string, number>();
    let held: Item[] | undefined;
    for await (const item of readItems(input)) {
      if (item.kind === 'rows' && item.table === 'sngl_inspiral') noteIds(item, candidate, ids);
      if (item.kind === 'open') held = item.attributes.Name === 'COMPLEX8TimeSeries' ? [] : undefined;
      held?.push(item);
      if (item.kind !== 'close' || !held) continue;
      await take(held, ids);
      held = undefined;
    }
  }
  return found;
}
