/** Peaks of the SNR as triggers, and triggers as sngl_inspiral rows. */
import { type SubBank, snrSquaredAt1Mpc } from '../../bank/svd-bank.js';
import type { Cell, Fields } from '../../tables/cell.js';
import { declareTable } from '../../tables/declare.js';
import type { TableHeader } from '../../tables/document.js';
import { type Column, type Rows, gpsColumn, rowsFromColumns } from '../../tables/rows.js';
import { schemaOf } from '../../tables/schema.js';
import { type Gps, sampleTime, splitGps } from '../../time/gps.js';
import type { Frame } from './frames.js';
import { PEAK_FIELDS } from './search.js';

export interface Trigger {
  time: Gps;
  /** Counted through the sub-banks. */
  template: number;
  snr: number;
  phase: number;
  chisq: number;
}

/** In order of time. A peak in a gap is dropped. */
export function triggersOf(frame: Frame, peaks: Float64Array, dataHz: number): Trigger[] {
  const starts: number[] = [];
  for (let at = 0; at < peaks.length; at += PEAK_FIELDS) if (frame.isLive[peaks[at]]) starts.push(at);
  starts.sort((a, b) => peaks[a] - peaks[b] || peaks[a + 1] - peaks[b + 1]);
  return starts.map((at) => ({
    time: sampleTime(frame.start, peaks[at], dataHz),
    template: peaks[at + 1],
    snr: Math.sqrt(peaks[at + 2] ** 2 + peaks[at + 3] ** 2),
    // The filter does not conjugate its template, so its output is the conjugate of the usual SNR.
    phase: Math.atan2(-peaks[at + 3], peaks[at + 2]),
    chisq: peaks[at + 4],
  }));
}

/** Keeps the triggers that have no louder one of their group within `window`. Of equals, the first. */
export async function* loudestWithin(
  batches: AsyncIterable<Trigger[]>,
  window: Gps,
  groupOf: (trigger: Trigger) => number,
): AsyncGenerator<Trigger[]> {
  // For each group, the recent triggers that no later one has outdone, so in falling order of SNR.
  const leaders = new Map<number, Trigger[]>();
  const standing = new Set<Trigger>();
  for await (const batch of batches) {
    for (const trigger of batch) {
      const since = trigger.time - window;
      const rivals = leaders.get(groupOf(trigger)) ?? [];
      leaders.set(groupOf(trigger), rivals);
      while (rivals.length > 0 && rivals[0].time < since) rivals.shift();
      while (rivals.length > 0 && rivals.at(-1)!.snr < trigger.snr) standing.delete(rivals.pop()!);
      if (rivals.push(trigger) === 1) standing.add(trigger);
    }
    const settled = [...standing].filter(
      ({ time }) => batch.length > 0 && time < batch.at(-1)!.time - window,
    );
    for (const trigger of settled) standing.delete(trigger);
    yield settled;
  }
  yield [...standing];
}

const FROM_TEMPLATE = [
  'mass1',
  'mass2',
  'mchirp',
  'eta',
  'spin1z',
  'spin2z',
  'template_duration',
  'f_final',
  'Gamma1',
];

export interface TriggerTable {
  header: TableHeader;
  /** Numbers the rows as it goes. `data` are the fields of the strain's records. */
  rowsOf(triggers: readonly Trigger[], data: Fields): Rows;
}

export function triggerTable(banks: readonly SubBank[]): TriggerTable {
  const templates = banks.flatMap((bank) => bank.templates);
  const sigmasq = banks.flatMap((bank) => bank.templates.map((_, index) => snrSquaredAt1Mpc(bank, index)));
  const schema = schemaOf('sngl_inspiral')!;
  let made = 0;

  function rowsOf(triggers: readonly Trigger[], data: Fields): Rows {
    const times = triggers.map(({ time }) => splitGps(time));
    const column = (name: string, values: Column['values']): Column => ({
      name,
      values,
      type: schema.columns.get(name)?.type,
    });
    const single = (name: string, value: (trigger: Trigger) => number): Column =>
      column(name, Float32Array.from(triggers, value));
    const each = (name: string, value: (trigger: Trigger, row: number) => Cell): Column =>
      column(name, triggers.map(value));
    const columns = [
      each('ifo', ({ template }) => data.ifo ?? templates[template].row.ifo ?? null),
      each('end_time', (_, row) => times[row][0]),
      each('end_time_ns', (_, row) => times[row][1]),
      single('snr', ({ snr }) => snr),
      single('chisq', ({ chisq }) => chisq),
      ...FROM_TEMPLATE.map((name) => each(name, ({ template }) => templates[template].row[name] ?? null)),
      // The table has no column for a template's ID; gstlal keeps it here.
      each('Gamma0', ({ template }) => templates[template].id),
      single('coa_phase', ({ phase }) => phase),
      single('eff_distance', ({ snr, template }) => Math.sqrt(sigmasq[template]) / snr),
      each('sigmasq', ({ template }) => sigmasq[template]),
      each('chisq_dof', () => 1),
      each('channel', () => data.channel ?? null),
      each('event_id', () => made++),
    ];
    return rowsFromColumns(columns, 'sngl_inspiral');
  }

  const types = new Map(rowsOf([], {}).columns.map(({ name, type }) => [name, type]));
  return { header: declareTable('sngl_inspiral', types), rowsOf };
}

/** One template's SNR over the searched samples of a frame, in the usual sign convention. */
export function snrRows(frame: Frame, snr: Float64Array, dataHz: number): Rows {
  const samples = Array.from({ length: frame.length }, (_, sample) => sample).filter(
    (sample) => frame.isLive[sample],
  );
  const single = (name: string, value: (at: number) => number): Column => ({
    name,
    values: Float32Array.from(samples, (sample) => value(2 * sample)),
  });
  return rowsFromColumns([
    gpsColumn(
      'time',
      BigInt64Array.from(samples, (sample) => sampleTime(frame.start, sample, dataHz)),
    ),
    single('snr', (at) => Math.sqrt(snr[at] ** 2 + snr[at + 1] ** 2)),
    single('real', (at) => snr[at]),
    single('imag', (at) => -snr[at + 1]),
  ]);
}
