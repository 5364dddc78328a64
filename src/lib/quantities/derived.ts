/** Quantities that are columns by name although no file stores them. docs/methods/tables.md has the formulas' sources. */
import { REFERENCE_CHIRP_MASS } from '../numeric/constants.js';
import { memoize } from '../numeric/memoize.js';
import { type Gps, SECOND } from '../time/gps.js';
import { type Cell, cellToText } from '../tables/cell.js';
import { impliedDetector, isDetectorName } from './detector.js';
import { reducedChisq, warnIfReducedTwice } from './reduced-chisq.js';
import { eventTimesOf } from './event-time.js';
import { findNamed } from './names.js';
import {
  MissingColumn,
  findColumn,
  closestName,
  numbersOf,
  pairedTimesOf,
  requireColumn,
  suggest,
} from '../tables/fields.js';
import { idNumber, instrumentsIn } from '../tables/ids.js';
import { type Column, type Rows, cellAt, cellsOf, filterRows, gpsColumn } from '../tables/rows.js';
import { schemaOf } from '../tables/schema.js';

type Derivation = (rows: Rows) => Omit<Column, 'name'>;
type Derivations = Record<string, Derivation>;

/** NaN becomes null in the rows where an input is null. */
export function keepingNulls(values: Float64Array, inputs: readonly Column[]): Column['values'] {
  const isNull = (value: number, row: number): boolean =>
    Number.isNaN(value) && inputs.some((input) => cellAt(input, row) === null);
  return values.some(isNull)
    ? Array.from(values, (value, row) => (isNull(value, row) ? null : value))
    : values;
}

function formula(names: string, compute: (a: number, b: number, c: number) => number): Derivation {
  return (rows) => {
    const inputs = names.split(' ').map((name) => columnNamed(rows, name));
    const [a, b = a, c = a] = inputs.map((input) => numbersOf(rows, input, NaN));
    return {
      type: 'real_8',
      values: keepingNulls(
        a.map((_, row) => compute(a[row], b[row], c[row])),
        inputs,
      ),
    };
  };
}

const alias =
  (name: string): Derivation =>
  (rows) =>
    columnNamed(rows, name);

const perDegree = (chisq: number, degrees: number): number => (degrees > 0 ? chisq / degrees : NaN);

function reweighted(index: number, root: number): (snr: number, reduced: number) => number {
  return (snr, reduced) => (reduced <= 1 ? snr : snr / ((1 + reduced ** (index / root)) / 2) ** (1 / index));
}

/** Of one detector's trigger, from its SNR and reduced chi-squared. */
export const reweightedSnr = reweighted(6, 2);

/** The distance at which a 1.4 + 1.4 solar-mass binary would be as loud. */
const chirpDistance = (name: string): Derivation =>
  formula(`${name} mchirp`, (distance, mchirp) => distance * (REFERENCE_CHIRP_MASS / mchirp) ** (5 / 6));

function forEach(parts: readonly string[], make: (part: string) => Derivations): Derivations {
  return Object.assign({}, ...parts.map(make)) as Derivations;
}

/** The times in a column of seconds and its nanoseconds; null where the seconds are. */
function timeColumn(rows: Rows, seconds: Column): Column {
  const isSet = (row: number): boolean => cellAt(seconds, row) !== null;
  const set = filterRows(rows, isSet);
  const times = pairedTimesOf(set, requireColumn(set, seconds.name));
  let next = 0;
  return gpsColumn(
    '',
    set === rows
      ? times
      : Array.from({ length: rows.length }, (_, row) => (isSet(row) ? times[next++] : null)),
  );
}

/** The stop time where there is one, else the start plus the duration. */
function periodEnd(prefix: string): Derivation {
  return (rows) => {
    const stop = findColumn(rows, `${prefix}stop_time`);
    const stops = stop && timeColumn(rows, stop);
    if (stops?.values instanceof BigInt64Array) return stops;
    const starts = timeColumn(rows, requireColumn(rows, `${prefix}start_time`)).values as (Gps | null)[];
    const durations = numbersOf(rows, requireColumn(rows, `${prefix}duration`), NaN);
    const end = (start: Gps | null, row: number): Gps | null =>
      (stops?.values as (Gps | null)[] | undefined)?.[row] ??
      (start === null || !Number.isFinite(durations[row])
        ? null
        : start + BigInt(Math.round(durations[row] * Number(SECOND))));
    return gpsColumn('', Array.from(starts, end));
  };
}

function interval(low: string, high: string): Derivation {
  return (rows) => {
    const [lows, highs] = [low, high].map((name) => cellsOf(columnNamed(rows, name)));
    return { type: 'lstring', values: lows.map((cell, row): Cell => [cell, highs[row]]) };
  };
}

/** Old coincidence programs kept the slide in five digits of the ID, with negative ones above 5000. */
const slideNumber: Derivation = (rows) => {
  const values = cellsOf(requireColumn(rows, 'event_id')).map((cell) => {
    if (cell === null) return null;
    const slide = Math.floor(Number(BigInt(idNumber(cell)) % 1_000_000_000n) / 1e5);
    return slide > 5000 ? 5000 - slide : slide;
  });
  return { type: 'int_4s', values };
};

const SUFFIXES = new Map(Object.entries({ H1: 'h1', H2: 'h2', L1: 'l', G1: 'g', T1: 't', V1: 'v' }));

/** The root of the sum of the squares of NAME_h1, NAME_l, ... over each row's instruments. */
function inQuadrature(name: string): Derivation {
  return (rows) => {
    const valuesFor = memoize((ifo: string) =>
      numbersOf(rows, requireColumn(rows, `${name}_${SUFFIXES.get(ifo) ?? ifo.toLowerCase()}`), NaN),
    );
    const norm = (ifos: Cell, row: number): Cell =>
      ifos === null ? null : Math.hypot(...instrumentsIn(cellToText(ifos)).map((ifo) => valuesFor(ifo)[row]));
    return { type: 'real_8', values: cellsOf(requireColumn(rows, 'ifos')).map(norm) };
  };
}

const bestnr: Derivation = (rows) => {
  const [snr, newSnr, nullSnr] = ['snr', 'new_snr', 'null_snr'].map((name) =>
    numbersOf(rows, columnNamed(rows, name), NaN),
  );
  const values = cellsOf(requireColumn(rows, 'ifos')).map((ifos, row) => {
    const excess = nullSnr[row] - (4.25 + 0.2 * Math.max(0, snr[row] - 20));
    return instrumentsIn(cellToText(ifos)).length < 3 ? newSnr[row] : newSnr[row] / (1 + Math.max(0, excess));
  });
  return { type: 'real_8', values };
};

const CHISQ_KINDS = ['', 'bank_', 'cont_'];

const reducedInDocument: Derivation = (rows) => {
  if (rows.facts?.isChisqReduced) return formula('chisq', (chisq) => chisq)(rows);
  const [chisq, bins] = ['chisq', 'chisq_dof'].map((name) => numbersOf(rows, columnNamed(rows, name), NaN));
  warnIfReducedTwice(chisq, bins);
  return formula('chisq chisq_dof', reducedChisq)(rows);
};

const FROM_REDUCED_CHISQ: Derivations = {
  ...forEach(['bank_', 'cont_'], (kind) => ({
    [`reduced_${kind}chisq`]: formula(`${kind}chisq ${kind}chisq_dof`, perDegree),
  })),
  ...forEach(CHISQ_KINDS, (kind) => ({
    [`${kind}new_snr`]: formula(`snr reduced_${kind}chisq`, reweightedSnr),
    [`${kind}effective_snr`]: formula(
      `snr reduced_${kind}chisq`,
      (snr, reduced) => snr / ((1 + snr ** 2 / 250) * reduced) ** 0.25,
    ),
  })),
  snr_over_chi: formula('snr chisq', (snr, chisq) => snr / Math.sqrt(chisq)),
};

/** For a table that is named after its detector, as PyCBC's triggers are. */
const DETECTOR_TRIGGERS: Derivations = {
  // PyCBC stores 0 where it did not compute χ², and does not re-weight those triggers.
  reduced_chisq: formula('chisq chisq_dof', (chisq, bins) => (chisq === 0 ? 0 : reducedChisq(chisq, bins))),
  ...FROM_REDUCED_CHISQ,
  new_snr_sgveto: formula(
    'new_snr sg_chisq',
    (snr, sineGaussian) => snr / Math.sqrt(Math.max(1, sineGaussian / 4)),
  ),
  eff_distance: formula('sigmasq snr', (sigmasq, snr) => Math.sqrt(sigmasq) / snr),
  mtotal: formula('mass1 mass2', (mass1, mass2) => mass1 + mass2),
  mchirp: formula('mass1 mass2', (mass1, mass2) => (mass1 * mass2) ** 0.6 / (mass1 + mass2) ** 0.2),
  eta: formula('mass1 mass2', (mass1, mass2) => (mass1 * mass2) / (mass1 + mass2) ** 2),
  chirp_distance: chirpDistance('eff_distance'),
  end: (rows) => timeColumn(rows, requireColumn(rows, 'end_time')),
};

/** By table. Made on first use, since most inputs have no table. */
const derivationsByTable = memoize<void, Map<string, Derivations>>(
  () =>
    new Map(
      Object.entries({
        sngl_inspiral: {
          reduced_chisq: reducedInDocument,
          ...FROM_REDUCED_CHISQ,
          template_id: alias('Gamma0'),
          bank_id: alias('Gamma1'),
          lvS5stat: alias('beta'),
          chirp_eff_distance: chirpDistance('eff_distance'),
          chirp_distance: chirpDistance('eff_distance'),
          slide_number: slideNumber,
        },
        sim_inspiral: {
          chirp_distance: chirpDistance('distance'),
          ...forEach([...'hlgtv'], (site) => ({
            [`chirp_eff_dist_${site}`]: chirpDistance(`eff_dist_${site}`),
          })),
          ...forEach(['spin1', 'spin2'], (spin) => ({
            [spin]: formula(`${spin}x ${spin}y ${spin}z`, Math.hypot),
          })),
          mtotal: formula('mass1 mass2', (mass1, mass2) => mass1 + mass2),
        },
        multi_inspiral: {
          ...forEach(CHISQ_KINDS, (kind) => ({
            [`reduced_${kind}chisq`]: formula(`${kind}chisq ${kind}chisq_dof`, perDegree),
            ...forEach([...SUFFIXES.values()], (site) => ({
              [`reduced_${kind}chisq_${site}`]: formula(
                `${kind}chisq_${site} sngl_${kind}chisq_dof`,
                perDegree,
              ),
            })),
          })),
          ...forEach([...SUFFIXES.values()], (site) => ({
            [`new_snr_${site}`]: formula(`snr_${site} reduced_chisq_${site}`, reweighted(4, 3)),
          })),
          new_snr: formula('snr reduced_chisq', reweighted(4, 3)),
          coinc_snr: inQuadrature('snr'),
          null_snr: formula('coinc_snr snr', (coincident, snr) =>
            Math.sqrt(Math.max(0, coincident ** 2 - snr ** 2)),
          ),
          coinc_chisq: inQuadrature('chisq'),
          reduced_coinc_chisq: formula('coinc_chisq sngl_chisq_dof', perDegree),
          null_chisq: formula('reduced_coinc_chisq reduced_chisq', (coincident, own) =>
            Math.max(0, coincident - own),
          ),
          bestnr,
          slide_number: slideNumber,
        },
        sngl_burst: {
          q: formula(
            'duration central_freq',
            (duration, frequency) => 2 * Math.sqrt(Math.PI) * duration * frequency,
          ),
          z: formula('snr', (snr) => snr ** 2 / 2),
          ...forEach(['', 'ms_'], (kind) => ({
            [`${kind}stop`]: periodEnd(kind),
            [`${kind}period`]: interval(`${kind}start`, `${kind}stop`),
            [`${kind}band`]: interval(`${kind}band_low`, `${kind}band_high`),
          })),
          band_low: formula('central_freq bandwidth', (centre, width) => centre - width / 2),
          band_high: formula('central_freq bandwidth', (centre, width) => centre + width / 2),
          ms_band_low: alias('ms_flow'),
          ms_band_high: formula('ms_flow ms_bandwidth', (low, width) => low + width),
        },
      }),
    ),
);

/** Rows of no table get no formula: q and z mean other things in a file of samples. */
function derivationsFor(table: string | undefined): Derivations {
  if (table === undefined) return {};
  return (
    derivationsByTable().get(table) ?? (isDetectorName(table.split('/').at(-1)) ? DETECTOR_TRIGGERS : {})
  );
}

function derive(rows: Rows, name: string): Omit<Column, 'name'> | undefined {
  const derivations = derivationsFor(rows.table);
  // A detector's table may be anybody's, so a stored column under another name comes before a formula.
  const isStored = derivations === DETECTOR_TRIGGERS && findNamed(rows, name) !== undefined;
  if (Object.hasOwn(derivations, name) && !isStored) return derivations[name](rows);
  const seconds = findColumn(rows, `${name}_time`);
  const isPair = seconds && (schemaOf(rows.table) || findColumn(rows, `${seconds.name}_ns`));
  if (isPair) return timeColumn(rows, seconds);
  const isEventTime = name === 'time' && (schemaOf(rows.table)?.time !== undefined || !schemaOf(rows.table));
  return isEventTime ? gpsColumn(name, eventTimesOf(rows)) : undefined;
}

/** The stored column of that name, else the derived one, else the file's own name for that quantity. */
export function columnNamed(rows: Rows, name: string): Column {
  const stored = findColumn(rows, name);
  if (stored) return stored;
  const derived = derive(rows, name);
  if (derived) return { ...derived, name };
  const other = findNamed(rows, name);
  if (other) return { ...(findColumn(rows, `${other.name}_ns`) ? timeColumn(rows, other) : other), name };
  const implied = name === 'ifo' ? impliedDetector(rows) : undefined;
  if (implied) return implied;
  const names = rows.columns.map((column) => column.name);
  const times = names.filter((known) => known.endsWith('_time')).map((known) => known.slice(0, -5));
  const known = [...names, ...times, ...Object.keys(derivationsFor(rows.table))];
  const advice = rows.positional ? 'name the columns with --input-columns' : suggest(name, known);
  const owner = [...derivationsByTable()].find(
    ([, derivations]) => rows.table === undefined && Object.hasOwn(derivations, name),
  );
  const hint = owner ? `if these are ${owner[0]} rows, name their table with gw-ligolw-cat -t` : advice;
  throw new MissingColumn(
    `no column ${name}${rows.table === undefined ? '' : ` in ${rows.table}`}; ${hint}`,
    rows.place?.(0),
    !owner && !rows.positional && closestName(name, known) !== undefined,
  );
}

/** The same, but undefined if there is no such column. */
export function columnIn(rows: Rows, name: string): Column | undefined {
  try {
    return columnNamed(rows, name);
  } catch (error) {
    if (error instanceof MissingColumn) return undefined;
    throw error;
  }
}
