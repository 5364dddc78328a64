/** Notices of the General Coordinates Network as rows of one table, and the reader of its classic text. */
import { Failure, locate, quote } from '../../errors.js';
import { linesOf } from '../../io/text.js';
import { gpsCell } from '../../tables/cell.js';
import { type Rows, rowsFromRecords } from '../../tables/rows.js';
import type { Gps } from '../../time/gps.js';
import { parseTime } from '../../time/parse-time.js';
import type { Input } from '../stream.js';

export const NOTICE_TABLE = 'gcn_notice';

export interface Notice {
  /** The mission's number for the trigger, which its later notices repeat. */
  id?: string;
  type?: string;
  /** As in VOEvent: observation, test and so on; or retraction. */
  role: string;
  time?: Gps;
  /** J2000. */
  raDeg?: number;
  decDeg?: number;
  errorDeg?: number;
  place: string;
}

export function noticeRows(notices: readonly Notice[]): Rows {
  const records = notices.map(({ id, type, role, time, raDeg, decDeg, errorDeg }) => {
    // A notice that has no position yet holds zeros.
    const isLocated = raDeg !== 0 || decDeg !== 0 || Boolean(errorDeg);
    return {
      trigger_id: id ?? null,
      notice_type: type ?? null,
      role,
      time: time === undefined ? null : gpsCell(time),
      ra_deg: (isLocated ? raDeg : null) ?? null,
      dec_deg: (isLocated ? decDeg : null) ?? null,
      error_deg: (isLocated ? errorDeg : null) ?? null,
    };
  });
  return { ...rowsFromRecords(records, NOTICE_TABLE), place: (row) => notices[row].place };
}

/** Day 0 of the truncated Julian date. */
const TJD_EPOCH_MS = Date.UTC(1968, 4, 24);

/** From `17982 TJD; 229 DOY; 17/08/17` and `45666.47 SOD {12:41:06.47} UT`. */
function classicTime(date: string, time: string): Gps {
  const [, day] = /^(\d+) TJD/.exec(date) ?? [];
  const [, seconds, fraction = ''] = /^(\d{1,5})(\.\d+)? SOD/.exec(time) ?? [];
  if (day === undefined || !(Number(seconds) <= 86400))
    throw new Failure(`${quote(date)} and ${quote(time)} are not a TJD and seconds of the day; correct them`);
  const iso = new Date(
    TJD_EPOCH_MS + 1000 * (86400 * Number(day) + Math.min(Number(seconds), 86399)),
  ).toISOString();
  return parseTime(`${iso.slice(0, 17)}${Number(seconds) === 86400 ? '60' : iso.slice(17, 19)}${fraction}Z`);
}

function classicNotice(fields: ReadonlyMap<string, string>, place: string): Notice {
  // Missions differ in the first word. A notice's own date, and where a telescope points, are not the burst's.
  const field = (suffix: string): string | undefined =>
    ['GRB', 'SRC', 'TRIGGER', 'EVENT', 'DISCOVERY']
      .map((word) => fields.get(`${word}_${suffix}`))
      .find(Boolean);
  const degrees = (suffix: string): number | undefined => {
    const text = field(suffix);
    if (text === undefined || /^undefined/i.test(text)) return undefined;
    const [, value] = /^([+-]?\d+(?:\.\d+)?)d\b.*\(J2000\)/.exec(text) ?? [];
    if (value !== undefined) return Number(value);
    throw new Failure(`${quote(text)} is not a J2000 position in degrees; the notice may be truncated`);
  };
  const [date, time] = [field('DATE'), field('TIME')];
  const [, radius, unit] = /^([\d.]+) *\[(deg|arcmin|arcsec)/.exec(field('ERROR') ?? '') ?? [];
  const type = fields.get('NOTICE_TYPE') ?? '';
  return {
    id: /^\w+/.exec(field('NUM') ?? '')?.[0],
    type,
    role: /retraction/i.test(type) ? 'retraction' : /\btest\b/i.test(type) ? 'test' : 'observation',
    time: date === undefined || time === undefined ? undefined : classicTime(date, time),
    raDeg: degrees('RA'),
    decDeg: degrees('DEC'),
    errorDeg:
      unit === undefined ? undefined : Number(radius) / 60 ** ['deg', 'arcmin', 'arcsec'].indexOf(unit),
    place,
  };
}

/** Lines of `NAME: value`. Each TITLE starts a notice; a position's further lines are for other equinoxes. */
export async function* readClassicNotices(input: Input): AsyncGenerator<Rows> {
  const texts: { fields: Map<string, string>; place: string }[] = [];
  for await (const block of input.lines()) {
    linesOf(block).forEach((line, index) => {
      const [, name, value] = /^([A-Z][A-Z\d_]*):(.*)/.exec(line) ?? [];
      if (name === 'TITLE') texts.push({ fields: new Map(), place: `${input.name}:${block.line + index}` });
      if (name !== undefined) texts.at(-1)?.fields.set(name, value.trim());
    });
  }
  if (texts.length === 0)
    throw new Failure('has no TITLE line, so it is not a GCN notice; omit --from', input.name);
  yield noticeRows(
    texts.map(({ fields, place }) => {
      try {
        return classicNotice(fields, place);
      } catch (error) {
        throw locate(error, place);
      }
    }),
  );
}
