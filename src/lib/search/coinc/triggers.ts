/** The triggers of a search, as typed arrays grouped by template. */
import { countBelow } from '../../numeric/arrays.js';
import type { SegmentList } from '../../segments/list.js';
import type { Gps } from '../../time/gps.js';

export const TEMPLATE_PARAMETERS = ['mass1', 'mass2', 'spin1z', 'spin2z'] as const;

/** A template is an index into these, in order of ID. A parameter that no file gave is NaN. */
export type Templates = Readonly<Record<'id' | (typeof TEMPLATE_PARAMETERS)[number], Float64Array>>;

export interface TriggerColumns {
  /** Whole nanoseconds after the epoch, which a double holds exactly for 104 days. */
  readonly timeNs: Float64Array;
  readonly snr: Float32Array;
  /** The single-detector ranking: the re-weighted SNR, unless the user chose another. */
  readonly rank: Float32Array;
  /** Per degree of freedom. This and the next two are absent unless all of the detector's files have them. */
  readonly chisq?: Float32Array;
  readonly phase?: Float32Array;
  readonly sigmasq?: Float32Array;
}

/** A trigger is an index into the columns, which are in order of template and then of time. */
export interface DetectorTriggers extends TriggerColumns {
  readonly ifo: string;
  /** The time searched, less vetoes; coalesced. Every trigger lies in it. */
  readonly live: SegmentList;
  /** The triggers of template t are those from offsets[t] up to offsets[t + 1]. */
  readonly offsets: Int32Array;
}

export interface TriggerSet {
  /** A whole second. */
  readonly epoch: Gps;
  readonly templates: Templates;
  /** In order of name. */
  readonly detectors: readonly DetectorTriggers[];
}

/** Triggers as they were read; `template` is provisional until all templates are known. */
export interface TriggerBatch extends TriggerColumns {
  readonly template: Int32Array;
}

/** Node 20 has these, though the type library of its day does not. */
type ResizableBuffer = ArrayBuffer & { resizable: boolean; resize(bytes: number): void };
const Resizable = ArrayBuffer as new (bytes: number, options: { maxByteLength: number }) => ArrayBuffer;

/** A smaller column is not worth pages of its own. */
const MIN_MAPPED_BYTES = 1 << 14;

/**
 * A copy whose memory `groupTriggers` can give back at once. Ordinary arrays of this size stay with the process after
 * they are collected, which would double its peak.
 */
export function toReleasableBatch(batch: TriggerBatch): TriggerBatch {
  const copies = Object.entries(batch).map(([name, values]: [string, Float32Array | undefined]) => {
    if (!values || values.byteLength < MIN_MAPPED_BYTES) return [name, values];
    const buffer = new Resizable(values.byteLength, { maxByteLength: values.byteLength });
    const copy = new (values.constructor as Float32ArrayConstructor)(buffer, 0, values.length);
    copy.set(values);
    return [name, copy];
  });
  return Object.fromEntries(copies) as TriggerBatch;
}

function release({ buffer }: Float32Array | Float64Array | Int32Array): void {
  if ((buffer as ResizableBuffer).resizable) (buffer as ResizableBuffer).resize(0);
}

export function triggerTime({ epoch }: TriggerSet, timeNs: number): Gps {
  return epoch + BigInt(Math.round(timeNs));
}

/** Tests nanoseconds after the epoch against a coalesced list. */
export function createSegmentTest(list: SegmentList, epoch: Gps): (timeNs: number) => boolean {
  const [starts, ends] = [list.starts, list.ends].map((edges) =>
    Float64Array.from(edges, (edge) => Number(edge - epoch)),
  );
  let last = 0;
  return (timeNs) => {
    if (timeNs >= starts[last] && timeNs < ends[last]) return true;
    last = Math.max(0, countBelow(starts, timeNs, true) - 1);
    return timeNs >= starts[last] && timeNs < ends[last];
  };
}

function sortEachTemplate(offsets: Int32Array, columns: TriggerColumns): void {
  const { timeNs, rank } = columns;
  for (let template = 0; template + 1 < offsets.length; template++) {
    const [from, to] = [offsets[template], offsets[template + 1]];
    let at = from + 1;
    while (at < to && timeNs[at - 1] < timeNs[at]) at++;
    if (at >= to) continue;
    const order = Array.from({ length: to - from }, (_, index) => from + index);
    order.sort((a, b) => timeNs[a] - timeNs[b] || rank[a] - rank[b]);
    for (const values of Object.values(columns) as Float32Array[])
      values.set(
        order.map((index) => values[index]),
        from,
      );
  }
}

/**
 * Groups the triggers that lie in `live`; `indexOf` gives each provisional template its place. The batches are used
 * up column by column, so that no more than one column is ever held twice.
 */
export function groupTriggers(
  { ifo, live }: Pick<DetectorTriggers, 'ifo' | 'live'>,
  batches: TriggerBatch[],
  indexOf: Int32Array,
  epoch: Gps,
): DetectorTriggers {
  const isLive = createSegmentTest(live, epoch);
  const offsets = new Int32Array(indexOf.length + 1);
  for (const { template, timeNs } of batches)
    for (let row = 0; row < template.length; row++) {
      template[row] = isLive(timeNs[row]) ? indexOf[template[row]] : -1;
      if (template[row] >= 0) offsets[template[row] + 1]++;
    }
  for (let template = 0; template < indexOf.length; template++) offsets[template + 1] += offsets[template];
  const next = offsets.slice();
  for (const { template } of batches)
    for (let row = 0; row < template.length; row++)
      if (template[row] >= 0) template[row] = next[template[row]]++;

  const grouped: Record<string, Float32Array | Float64Array> = {};
  for (const name of ['snr', 'rank', 'chisq', 'phase', 'sigmasq', 'timeNs'] as const) {
    if (!batches.every((batch) => batch[name])) continue;
    const values = new (name === 'timeNs' ? Float64Array : Float32Array)(offsets[indexOf.length]);
    for (const { template: places, [name]: own } of batches) {
      for (let row = 0; row < places.length; row++) if (places[row] >= 0) values[places[row]] = own![row];
      release(own!);
    }
    grouped[name] = values;
  }
  for (const { template } of batches.splice(0)) release(template);
  const columns = grouped as unknown as TriggerColumns;
  sortEachTemplate(offsets, columns);
  return { ifo, live, offsets, ...columns };
}
