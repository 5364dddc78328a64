/** Injections to and from the rows of a sim_inspiral table. */
import { chirpMass, symmetricMassRatio } from '../waveforms/binary.js';
import { alignedSpins, inPlaneSpins } from '../quantities/spins.js';
import { roundToSingle } from '../bank/template-rows.js';
import { type Approximant, approximantNamed } from '../waveforms/models.js';
import { Failure, locate } from '../errors.js';
import { findQuantity, quantityNumbers, requireQuantity } from '../quantities/names.js';
import { type Injection, signalIn } from '../signal/injection.js';
import { DETECTORS } from '../sky/detectors.js';
import { type Cell, type Fields, cellToText } from '../tables/cell.js';
import { declareTable } from '../tables/declare.js';
import { findColumn, numbersOf, pairedTimesOf, requireColumn } from '../tables/fields.js';
import { type Rows, cellsOf, rowsFromRecords } from '../tables/rows.js';
import { schemaOf } from '../tables/schema.js';
import { splitGps } from '../time/gps.js';
import { gmstRad } from '../time/sidereal.js';
import { type Item, type Items, onlyRows } from './stream.js';

export const INJECTION_TABLE = 'sim_inspiral';

/** The detectors that have columns of their own. */
const SITES = { h: 'H1', l: 'L1', g: 'G1', v: 'V1' };

export function injectionRecord(injection: Injection, id: number): Fields {
  const [seconds, nanoseconds] = splitGps(injection.time);
  const { mass1, mass2, spin1z, spin2z, inclination, polarization } = injection;
  const reals = {
    ...{ mass1, mass2, mchirp: chirpMass(injection), eta: symmetricMassRatio(injection), spin1z, spin2z },
    ...{
      distance: injection.distanceMpc,
      longitude: injection.ra,
      latitude: injection.dec,
      inclination,
      polarization,
    },
    ...{ coa_phase: injection.coaPhase, f_lower: injection.fLowerHz },
  };
  const record: Fields = { simulation_id: id, geocent_end_time: seconds, geocent_end_time_ns: nanoseconds };
  for (const [name, value] of Object.entries(reals)) record[name] = roundToSingle(value);
  if (record.distance === 0 || !Number.isFinite(record.distance))
    throw new Failure('a distance is beyond single precision; give --min-distance and --max-distance in Mpc');
  record.waveform = injection.approximant;
  record.end_time_gmst = gmstRad(injection.time) % (2 * Math.PI);
  for (const [site, ifo] of Object.entries(SITES)) {
    const { time, effectiveDistanceMpc } = signalIn(DETECTORS[ifo], injection);
    [record[`${site}_end_time`], record[`${site}_end_time_ns`]] = splitGps(time);
    record[`eff_dist_${site}`] = roundToSingle(effectiveDistanceMpc);
  }
  return record;
}

/** A document in which the table has every standard column, since LAL's readers insist on that. */
export async function* injectionDocument(items: Items): AsyncGenerator<Item> {
  const process = rowsFromRecords(
    [{ process_id: 0, program: 'gw-simulate', version: GWKIT_VERSION }],
    'process',
  );
  yield declareTable(
    'process',
    new Map([
      ['process_id', 'int_8s'],
      ['program', 'lstring'],
      ['version', 'lstring'],
    ]),
  );
  yield process;
  const schema = [...schemaOf(INJECTION_TABLE)!.columns.values()];
  yield declareTable(INJECTION_TABLE, new Map(schema.map(({ name, type }) => [name, type])));
  const blanks: Fields = { taper: 'TAPER_NONE', amp_order: -1 };
  for await (const rows of onlyRows(items)) {
    const columns = schema.map(({ name, type }) => {
      const blank = blanks[name] ?? (type === 'lstring' ? '' : 0);
      return (
        rows.columns.find((column) => column.name === name) ?? {
          name,
          values: new Array<Cell>(rows.length).fill(blank),
        }
      );
    });
    yield { ...rows, columns };
  }
}

export interface InjectionRow extends Injection {
  id: Cell;
  place?: string;
}

/** What to use in place of the rows' own values. */
export interface Overrides {
  approximant?: Approximant;
  fLowerHz?: number;
}

const DEFAULT_F_LOWER_HZ = 20;

function checked(injection: InjectionRow, hasTiltedSpin: boolean): InjectionRow {
  const { mass1, mass2, distanceMpc, fLowerHz, fFinalHz, spin1z, spin2z, ra, dec } = injection;
  if (
    ![mass1, mass2, distanceMpc, fLowerHz].every((value) => value > 0 && value < Infinity) ||
    !(fFinalHz >= 0)
  ) {
    throw new Failure('masses, distance and frequencies must be positive numbers; correct the row');
  }
  if (!(Math.abs(spin1z) <= 1 && Math.abs(spin2z) <= 1))
    throw new Failure('a spin is not between -1 and 1; correct the row');
  const angles = [ra, injection.inclination, injection.polarization, injection.coaPhase];
  if (!(Math.abs(dec) < 1.5709 && angles.every((angle) => Math.abs(angle) < 4 * Math.PI))) {
    throw new Failure('an angle is out of range; give angles in radians');
  }
  if (hasTiltedSpin)
    throw new Failure(
      'a spin is not along the orbital axis, and gwkit has no precessing model; zero its x and y parts',
    );
  return injection;
}

/** `firstId` numbers rows that have no simulation_id. */
export function injectionsOf(rows: Rows, overrides: Overrides, firstId: number): InjectionRow[] {
  const areTriggers =
    !findQuantity(rows, 'ra') && findColumn(rows, 'eff_distance') && findColumn(rows, 'end_time');
  const times = pairedTimesOf(
    rows,
    areTriggers ? requireColumn(rows, 'end_time') : requireQuantity(rows, 'geocent_end_time'),
  );
  const ifos = areTriggers ? cellsOf(requireQuantity(rows, 'ifo')).map(cellToText) : undefined;
  const angle = (name: 'ra' | 'dec'): Float64Array =>
    areTriggers ? new Float64Array(rows.length) : quantityNumbers(rows, name);
  const columns = Object.entries({
    mass1: quantityNumbers(rows, 'mass1'),
    mass2: quantityNumbers(rows, 'mass2'),
    distanceMpc: areTriggers
      ? numbersOf(rows, requireColumn(rows, 'eff_distance'))
      : quantityNumbers(rows, 'distance'),
    ra: angle('ra'),
    dec: angle('dec'),
    spin1z: alignedSpins(rows, 1),
    spin2z: alignedSpins(rows, 2),
    inclination: quantityNumbers(rows, 'inclination', 0),
    polarization: quantityNumbers(rows, 'polarization', 0),
    coaPhase: quantityNumbers(rows, 'coa_phase', 0),
    fFinalHz: quantityNumbers(rows, 'f_final', 0),
  });
  const fLowerHz = quantityNumbers(rows, 'f_lower', 0);
  const tilts = inPlaneSpins(rows);
  const [ids, models] = [findColumn(rows, 'simulation_id'), findQuantity(rows, 'waveform')].map(
    (column) => column && cellsOf(column),
  );
  return Array.from(times, (time, row) => {
    const place = rows.place?.(row);
    try {
      const model = cellToText(models?.[row]).replace(/pseudoFourPN$/, '') || 'IMRPhenomD';
      const injection = {
        ...Object.fromEntries(columns.map(([name, values]) => [name, values[row]])),
        ...{ time, place, seenBy: ifos?.[row], id: ids?.[row] ?? firstId + row },
        approximant: overrides.approximant ?? approximantNamed(model),
        fLowerHz: overrides.fLowerHz ?? (fLowerHz[row] === 0 ? DEFAULT_F_LOWER_HZ : fLowerHz[row]),
      } as InjectionRow;
      return checked(
        injection,
        tilts.some((values) => !(Math.abs(values[row]) < 1e-6)),
      );
    } catch (error) {
      throw place ? locate(error, place) : error;
    }
  });
}
