/** Candidates as a LIGO_LW document with the coinc tables. */
import { type Fields, shortenFloat32 } from '../../tables/cell.js';
import { declareTable } from '../../tables/declare.js';
import { rowsFromRecords, withColumns } from '../../tables/rows.js';
import { schemaOf } from '../../tables/schema.js';
import { type Gps, splitGps } from '../../time/gps.js';
import { chirpMass } from '../../waveforms/binary.js';
import type { Item } from '../stream.js';

/** A number that is not known is NaN. */
export interface DocumentTrigger {
  ifo: string;
  time: Gps;
  snr: number;
  reducedChisq: number;
  phase: number;
  sigmasq: number;
  /** The row that it was read from, where that can be had. */
  source?: Fields;
}

export interface DocumentCandidate {
  time: Gps;
  stat: number;
  farHz: number;
  /** The detectors that were searched at its time, whether or not they triggered. */
  observing: readonly string[];
  template: Record<'id' | 'mass1' | 'mass2' | 'spin1z' | 'spin2z', number>;
  triggers: readonly DocumentTrigger[];
}

const known = (value: number): number | null => (Number.isNaN(value) ? null : value);
const single = (value: number): number | null => known(shortenFloat32(Math.fround(value)));

function endTime(time: Gps): Fields {
  const [end_time, end_time_ns] = splitGps(time);
  return { end_time, end_time_ns };
}

/** Every standard column is there, since some readers insist on that. */
function* table(name: string, records: readonly Fields[]): Generator<Item> {
  const types = new Map([...schemaOf(name)!.columns.values()].map(({ name, type }) => [name, type]));
  yield declareTable(name, types);
  if (records.length > 0) yield withColumns(rowsFromRecords(records, name), [...types.keys()]);
}

function singleRows({ template, triggers }: DocumentCandidate): Fields[] {
  const { id, mass1, mass2, spin1z, spin2z } = template;
  // BAYESTAR wants the template's columns equal in all detectors.
  const { f_final = null, template_duration = null } = triggers[0].source ?? {};
  return triggers.map(({ ifo, time, snr, reducedChisq, phase, sigmasq, source }) => ({
    process_id: 0,
    ifo,
    channel: source?.channel ?? null,
    ...endTime(time),
    snr: single(snr),
    chisq: single(reducedChisq),
    chisq_dof: Number.isNaN(reducedChisq) ? null : 1,
    coa_phase: single(phase),
    sigmasq: single(sigmasq),
    eff_distance: single(Math.sqrt(sigmasq) / snr),
    mass1: single(mass1),
    mass2: single(mass2),
    mtotal: single(mass1 + mass2),
    mchirp: single(chirpMass(template)),
    eta: single((mass1 * mass2) / (mass1 + mass2) ** 2),
    ...{ spin1x: 0, spin1y: 0, spin1z: single(spin1z), spin2x: 0, spin2y: 0, spin2z: single(spin2z) },
    f_final,
    template_duration,
    // As in gw-filter's and gstlal's triggers.
    Gamma0: id,
  }));
}

/** Candidates, and their triggers in turn, are numbered from 0. */
export function* coincTables(
  candidates: readonly DocumentCandidate[],
  ifos: readonly string[],
  program: string,
): Generator<Item> {
  const process_id = 0;
  yield* table('process', [
    { process_id, program, version: GWKIT_VERSION, comment: 'written by gw-coinc', ifos: ifos.join() },
  ]);
  yield* table(
    'time_slide',
    ifos.map((instrument) => ({ process_id, time_slide_id: 0, instrument, offset: 0 })),
  );
  const description = 'sngl_inspiral<-->sngl_inspiral coincidences';
  yield* table('coinc_definer', [{ coinc_def_id: 0, search: 'inspiral', search_coinc_type: 0, description }]);
  yield* table(
    'sngl_inspiral',
    candidates.flatMap(singleRows).map((row, event_id) => ({ ...row, event_id })),
  );
  yield* table(
    'coinc_event',
    candidates.map(({ observing, triggers, stat }, coinc_event_id) => ({
      ...{ process_id, coinc_def_id: 0, time_slide_id: 0, coinc_event_id },
      instruments: observing.join(),
      nevents: triggers.length,
      likelihood: stat,
    })),
  );
  yield* table(
    'coinc_event_map',
    candidates
      .flatMap(({ triggers }, index) => triggers.map(() => index))
      .map((coinc_event_id, event_id) => ({ coinc_event_id, table_name: 'sngl_inspiral', event_id })),
  );
  yield* table(
    'coinc_inspiral',
    candidates.map(({ time, template, triggers, farHz }, coinc_event_id) => ({
      coinc_event_id,
      ifos: triggers.map(({ ifo }) => ifo).join(),
      ...endTime(time),
      mass: known(template.mass1 + template.mass2),
      mchirp: known(chirpMass(template)),
      snr: Math.hypot(...triggers.map(({ snr }) => snr)),
      // Readers differ in which they take.
      false_alarm_rate: farHz,
      combined_far: farHz,
    })),
  );
}
