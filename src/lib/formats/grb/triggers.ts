/** External triggers: the rows of an external_trigger table, or any rows with a time and a sky position. */
import { Failure, locate } from '../../errors.js';
import { warn } from '../../log.js';
import { findQuantity, requireQuantity, withPlainAngles } from '../../quantities/names.js';
import type { SkyPosition } from '../../sky/detectors.js';
import { cellToText } from '../../tables/cell.js';
import { numbersOf, pairedTimesOf, requireColumn } from '../../tables/fields.js';
import { type Rows, cellAt } from '../../tables/rows.js';
import { type Gps, isFiniteGps } from '../../time/gps.js';
import { readItems } from '../registry.js';
import { type Input, tableNameOf } from '../stream.js';
import { containsNotices, latestNotices } from './latest-notices.js';

export type AngleUnit = 'radians' | 'degrees';

export interface ExternalTrigger {
  name?: string;
  time: Gps;
  place?: string;
}

export type LocatedTrigger = ExternalTrigger & SkyPosition;

// A pole or a full turn in single precision, or to four decimals, is a little past the true one.
const SLACK = 1 + 1e-5;

function fitsRadians({ ra, dec }: SkyPosition): boolean {
  return Math.abs(ra) <= 2 * Math.PI * SLACK && Math.abs(dec) <= (Math.PI / 2) * SLACK;
}

export function positionInRadians(given: SkyPosition, unit: AngleUnit): SkyPosition {
  const scale = unit === 'degrees' ? Math.PI / 180 : 1;
  const position = { ra: given.ra * scale, dec: given.dec * scale };
  if (fitsRadians(position)) return position;
  const advice =
    unit === 'radians' && Number.isFinite(given.ra + given.dec)
      ? 'if they are degrees, give --degrees'
      : 'correct them';
  throw new Failure(`ra ${given.ra} and dec ${given.dec} are not a sky position in ${unit}; ${advice}`);
}

async function triggerRows(input: Input, needsPosition = false): Promise<Rows[]> {
  const batches: Rows[] = [];
  const notices: Rows[] = [];
  let [holdsTriggers, holdsOther] = [false, false];
  for await (const item of readItems(input)) {
    if (item.kind === 'rows' && containsNotices(item)) {
      notices.push(item);
      continue;
    }
    const table = tableNameOf(item, 'external_trigger');
    if (table !== 'external_trigger') holdsOther = true;
    else holdsTriggers = true;
    if (table === 'external_trigger' && item.kind === 'rows') batches.push(item);
  }
  if (notices.length > 0) return [...batches, latestNotices(notices, needsPosition)];
  if (holdsTriggers || !holdsOther) return batches;
  throw new Failure(
    'contains no external_trigger table; give one, or rows with time, ra and dec',
    input.name,
  );
}

function triggersIn(rows: Rows): ExternalTrigger[] {
  const names = findQuantity(rows, 'grb');
  const times = pairedTimesOf(rows, findQuantity(rows, 'grb_time') ?? requireQuantity(rows, 'time'));
  return Array.from(times, (time, row) => {
    const place = rows.place?.(row);
    if (!isFiniteGps(time)) throw new Failure('the time of a trigger must be finite; correct it', place);
    return { name: (names && cellToText(cellAt(names, row))) || undefined, time, place };
  });
}

export async function readTriggerTimes(input: Input): Promise<ExternalTrigger[]> {
  return (await triggerRows(input)).flatMap(triggersIn);
}

/** LAL's programs keep degrees in event_ra and event_dec, and others radians. Only 0.05% of the sky fits both. */
function unitOfTable(positions: readonly SkyPosition[], source: string): AngleUnit {
  if (!positions.every(fitsRadians)) return 'degrees';
  warn(
    'event_ra and event_dec are small enough to be radians, so they are read as radians; state the unit with --radians or --degrees',
    source,
  );
  return 'radians';
}

/** In `unit`. A column whose name gives its unit, such as ra_deg, arrives converted to radians. */
function anglesOf(given: Rows, name: 'ra' | 'dec', unit: AngleUnit | undefined): Float64Array {
  const rows = withPlainAngles(given, unit === 'degrees');
  const column = findQuantity(rows, name) ?? requireColumn(rows, name, `event_${name}`);
  const scale = unit === 'degrees' && !rows.columns.includes(column) ? 180 / Math.PI : 1;
  return numbersOf(rows, column).map((angle) => angle * scale);
}

/** Positions come back in radians. */
export async function readLocatedTriggers(
  input: Input,
  unit: AngleUnit | undefined,
): Promise<LocatedTrigger[]> {
  const batches = await triggerRows(input, true);
  const given = batches.flatMap((rows) => {
    const [ras, decs] = [anglesOf(rows, 'ra', unit), anglesOf(rows, 'dec', unit)];
    return triggersIn(rows).map((trigger, row) => ({ ...trigger, ra: ras[row], dec: decs[row] }));
  });
  if (given.length === 0) return [];
  const fileUnit = unit ?? (findQuantity(batches[0], 'ra') ? 'radians' : unitOfTable(given, input.name));
  return given.map((trigger) => {
    try {
      return { ...trigger, ...positionInRadians(trigger, fileUnit) };
    } catch (error) {
      throw locate(error, trigger.place ?? input.name);
    }
  });
}
