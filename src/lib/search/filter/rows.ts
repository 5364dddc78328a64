/** What a search reports: triggers as sngl_inspiral rows, or one template's SNR. */
import { type SubBank, type Template, snrSquaredAt1Mpc } from '../../bank/svd-bank.js';
import { memoize } from '../../numeric/memoize.js';
import { reweightedSnr } from '../../quantities/derived.js';
import type { Cell, Fields } from '../../tables/cell.js';
import { declareTable } from '../../tables/declare.js';
import type { TableHeader } from '../../tables/document.js';
import { type Column, type Rows, gpsColumn, rowsFromColumns } from '../../tables/rows.js';
import { schemaOf } from '../../tables/schema.js';
import { sampleTime, splitGps } from '../../time/gps.js';
import { ringdownTimeBoundS } from '../../waveforms/durations.js';
import { MODELS } from '../../waveforms/models.js';
import { arrivalTimesS } from '../../waveforms/waveform.js';
import type { SearchFrame } from './frames.js';
import type { Trigger } from './triggers.js';

/** The names of the optional columns that are wanted. */
export interface ExtraColumns {
  newSnr?: string;
  drift?: string;
}

/** From the bank's lowest frequency to the end of the ringdown. The bank's own column has gstlal's, the filter's length. */
function durationS({ approximant, fLowHz }: SubBank, template: Template): number {
  // gstlal's files do not name their model.
  const model = MODELS[approximant === 'TaylorF2' ? approximant : 'IMRPhenomD'];
  const [arrivalS] = arrivalTimesS(Float64Array.of(fLowHz))(model.waveform(template));
  return Math.max(0, -arrivalS) + (model.merges ? ringdownTimeBoundS(template) : 0);
}

interface TriggerTable {
  header: TableHeader;
  /** Numbers the rows as it goes. `data` are the fields of the strain's records. */
  rowsOf(triggers: readonly Trigger[], data: Fields): Rows;
}

export function snglInspiralTable(banks: readonly SubBank[], extra: ExtraColumns): TriggerTable {
  const templates = banks.flatMap((bank) => bank.templates);
  const sigmasq = banks.flatMap((bank) => bank.templates.map((_, index) => snrSquaredAt1Mpc(bank, index)));
  const owners = banks.flatMap((bank) => bank.templates.map(() => bank));
  const durationOf = memoize((template: number) => durationS(owners[template], templates[template]));
  const templateCells = memoize((name: string) => templates.map(({ row }) => row[name] ?? null));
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
      column(name, new Float32Array(triggers.map(value)));
    const each = (name: string, value: (trigger: Trigger, row: number) => Cell): Column =>
      column(name, triggers.map(value));
    const fromTemplate = (name: string): Column => {
      const cells = templateCells(name);
      return each(name, ({ template }) => cells[template]);
    };
    const optional = (name: string | undefined, value: (trigger: Trigger) => number): Column[] =>
      name ? [{ ...single(name, value), type: 'real_4' }] : [];
    const columns = [
      each('ifo', ({ template }) => data.ifo ?? templates[template].row.ifo ?? null),
      each('end_time', (_, row) => times[row][0]),
      each('end_time_ns', (_, row) => times[row][1]),
      single('snr', ({ snr }) => snr),
      single('chisq', ({ chisq }) => chisq),
      ...['mass1', 'mass2', 'mchirp', 'eta', 'spin1z', 'spin2z'].map(fromTemplate),
      each('template_duration', ({ template }) => durationOf(template)),
      ...['f_final', 'Gamma1'].map(fromTemplate),
      // The table has no column for a template's ID; gstlal keeps it here.
      each('Gamma0', ({ template }) => templates[template].id),
      single('coa_phase', ({ phase }) => phase),
      single('eff_distance', ({ snr, template, variance }) => Math.sqrt(sigmasq[template] / variance) / snr),
      each('sigmasq', ({ template, variance }) => sigmasq[template] / variance),
      each('chisq_dof', () => 1),
      each('channel', () => data.channel ?? null),
      each('event_id', () => made++),
      ...optional(extra.newSnr, ({ snr, chisq }) => reweightedSnr(snr, chisq)),
      ...optional(extra.drift, ({ variance }) => variance),
    ];
    return rowsFromColumns(columns, 'sngl_inspiral');
  }

  const types = new Map(rowsOf([], {}).columns.map(({ name, type }) => [name, type]));
  return { header: declareTable('sngl_inspiral', types), rowsOf };
}

/** One template's SNR over the searched samples of a frame, in the usual sign convention. */
export function snrRows(frame: SearchFrame, snr: Float64Array, dataHz: number): Rows {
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
