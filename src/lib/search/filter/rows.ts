/** What a search reports: triggers as sngl_inspiral rows, or one template's SNR. */
import { type SubBank, snrSquaredAt1Mpc } from '../../bank/svd-bank.js';
import type { Cell, Fields } from '../../tables/cell.js';
import { declareTable } from '../../tables/declare.js';
import type { TableHeader } from '../../tables/document.js';
import { type Column, type Rows, gpsColumn, rowsFromColumns } from '../../tables/rows.js';
import { schemaOf } from '../../tables/schema.js';
import { sampleTime, splitGps } from '../../time/gps.js';
import type { Frame } from './frames.js';
import type { Trigger } from './triggers.js';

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

interface TriggerTable {
  header: TableHeader;
  /** Numbers the rows as it goes. `data` are the fields of the strain's records. */
  rowsOf(triggers: readonly Trigger[], data: Fields): Rows;
}

export function snglInspiralTable(banks: readonly SubBank[]): TriggerTable {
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
