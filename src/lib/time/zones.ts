/** Time zones. Those with summer time come from Intl, which is slow to start and so is touched only for them. */
import { Failure, quote } from '../errors.js';
import { DAY_S } from './calendar.js';
import { warnOnce } from './settings.js';

export interface ZoneState {
  /** Seconds east of Greenwich. */
  offsetS: number;
  abbreviation: string;
}

/** A zone's offset and abbreviation at a Unix time. */
export type Zone = (unix: number) => ZoneState;

/** Hours east of Greenwich. Each is a fixed offset: CST is -6 in July too. */
const ABBREVIATIONS =
  ' Z 0 UT 0 UTC 0 GMT 0 WET 0 WEST 1 BST 1 CET 1 MET 1 MEZ 1 WAT 1 CEST 2 MEST 2 MESZ 2 EET 2 CAT 2 SAST 2' +
  ' EEST 3 EAT 3 MSK 3 MSD 4 PKT 5 IST 5.5 ICT 7 WIB 7 HKT 8 SGT 8 AWST 8 JST 9 KST 9 ACST 9.5 AEST 10' +
  ' ACDT 10.5 AEDT 11 NZST 12 NZDT 13 BRST -2 NDT -2.5 ADT -3 ART -3 BRT -3 CLST -3 NST -3.5 AST -4 CLT -4' +
  ' EDT -4 EST -5 CDT -5 CST -6 MDT -6 MST -7 PDT -7 PST -8 AKDT -8 AKST -9 HADT -9 HAST -10 HST -10' +
  ' GST 4 SST -11 ';

/** The meaning chosen for each ambiguous abbreviation. */
const AMBIGUOUS_ZONES: Record<string, string> = {
  IST: "India's, +05:30",
  GST: "the Gulf's, +04:00 (lal_tconvert takes Guam's, +10:00)",
  SST: "Samoa's, -11:00 (lal_tconvert takes -12:00)",
};

const REGIONS: Record<string, string> = {
  ET: 'America/New_York',
  CT: 'America/Chicago',
  MT: 'America/Denver',
  PT: 'America/Los_Angeles',
  LHO: 'America/Los_Angeles',
  LLO: 'America/Chicago',
};

/** As `+0530`, or with a colon. */
export function formatOffset(offsetS: number, separator = ''): string {
  const minutes = Math.round(Math.abs(offsetS) / 60);
  const parts = [Math.floor(minutes / 60), minutes % 60].map((part) => String(part).padStart(2, '0'));
  return (offsetS < 0 ? '-' : '+') + parts.join(separator);
}

export function fixedZone(offsetS: number, abbreviation = formatOffset(offsetS)): Zone {
  const state = { offsetS, abbreviation };
  return () => state;
}

export const UTC: Zone = () => UTC_STATE;
const UTC_STATE = { offsetS: 0, abbreviation: 'UTC' };

function abbreviationOffsetS(name: string): number | undefined {
  const at = /^[A-Z]+$/.test(name) ? ABBREVIATIONS.indexOf(` ${name} `) : -1;
  return at < 0 ? undefined : 3600 * parseFloat(ABBREVIATIONS.slice(at + name.length + 2));
}

/** `+02:00`, `-0500`, `+2`. */
function parseOffsetS(text: string): number | undefined {
  const parts = /^([+-])(\d\d?)(?::?([0-5]\d))?$/.exec(text);
  if (!parts || Number(parts[2]) > 14) return undefined;
  return (parts[1] === '-' ? -60 : 60) * (60 * Number(parts[2]) + Number(parts[3] ?? 0));
}

/** A zone of the tz database, or the machine's. Throws a RangeError if there is none of that name. */
function regionalZone(timeZone: string | undefined): Zone {
  const namer = (locale: string, timeZoneName: 'short' | 'longOffset'): ((unix: number) => string) => {
    const format = new Intl.DateTimeFormat(locale, { timeZone, timeZoneName });
    return (unix) => format.formatToParts(unix * 1000).find(({ type }) => type === 'timeZoneName')!.value;
  };
  const offsetAt = namer('en-US', 'longOffset');
  const states = new Map<string, ZoneState>();
  function stateAt(unix: number): ZoneState {
    const offset = offsetAt(unix);
    if (states.has(offset)) return states.get(offset)!;
    const offsetS = parseOffsetS(offset.slice(3, 9)) ?? 0;
    const state = { offsetS, abbreviation: formatOffset(offsetS) };
    // Each locale knows only its own part of the world's abbreviations. One is used only if it reads back.
    for (const locale of ['en-US', 'en-GB', 'en-AU', 'en-IN', 'en-CA', 'en-ZA', 'ja-JP']) {
      const name = namer(locale, 'short')(unix);
      if (abbreviationOffsetS(name) !== offsetS) continue;
      state.abbreviation = name;
      break;
    }
    states.set(offset, state);
    return state;
  }
  const midnights = new Map<number, ZoneState>();
  const atMidnight = (day: number): ZoneState =>
    midnights.get(day) ?? midnights.set(day, stateAt(day * DAY_S)).get(day)!;
  return (unix) => {
    const day = Math.floor(unix / DAY_S);
    return atMidnight(day) === atMidnight(day + 1) ? atMidnight(day) : stateAt(unix);
  };
}

/** A to M (without J) are 1 to 12 hours east, and N to Y west. lal_tconvert has the reversed signs of RFC 822. */
function militaryZone(letter: string): Zone {
  const offsetS = 3600 * ('ABCDEFGHIKLM'.indexOf(letter) - 'NOPQRSTUVWXY'.indexOf(letter));
  const meaning = `${letter} is taken as the military zone ${formatOffset(offsetS, ':')}`;
  warnOnce(letter, `${meaning} (lal_tconvert reverses the sign); for another zone, write its UTC offset`);
  return fixedZone(offsetS);
}

function makeZone(name: string): Zone | undefined {
  if (/^[A-IK-Y]$/.test(name)) return militaryZone(name);
  if (AMBIGUOUS_ZONES[name])
    warnOnce(name, `${name} is taken as ${AMBIGUOUS_ZONES[name]}; for another zone, write its UTC offset`);
  const offsetS = abbreviationOffsetS(name);
  if (offsetS !== undefined) return fixedZone(offsetS, name);
  if (/^[+-]/.test(name))
    return parseOffsetS(name) === undefined ? undefined : fixedZone(parseOffsetS(name)!);
  // Intl knows some bare abbreviations too, with surprising meanings.
  if (/^[A-Z]{1,4}$/.test(name) && !REGIONS[name]) return undefined;
  try {
    return regionalZone(REGIONS[name] ?? name);
  } catch {
    return undefined;
  }
}

let known: Map<string, Zone> | undefined;

/** An abbreviation, an offset, a site or a name of the tz database, in any case. */
export function findZone(name: string): Zone | undefined {
  known ??= new Map();
  const zone = known.get(name) ?? makeZone(name.toUpperCase());
  if (zone) known.set(name, zone);
  return zone;
}

/** A zone as the TZ variable names it, or the machine's own. */
export function zoneOfTz(tz: string | undefined): Zone {
  if (tz === undefined || tz === ':/etc/localtime') return regionalZone(undefined);
  const name = tz.replace(/^:?(.*\/zoneinfo\/)?/, '') || 'UTC';
  // POSIX counts hours west, as in JST-9. UTC+2 is refused, since people mean the opposite by it.
  const posix = /^(?!(?:UTC|GMT)[+-])([A-Z]{3,5})([+-]?)(\d\d?(?::\d\d)?)$/i.exec(name);
  const offsetS = posix ? parseOffsetS((posix[2] === '-' ? '+' : '-') + posix[3]) : undefined;
  if (offsetS !== undefined) return fixedZone(offsetS, posix![1]);
  // In TZ these four are regions, with summer time.
  const zone = /^[CEMW]ET$/.test(name) ? regionalZone(name) : findZone(name);
  if (zone) return zone;
  throw new Failure(`${quote(tz)} is not a time zone; name one like Europe/Rome, PDT or +02:00`);
}

/** The Unix time at which the zone's clocks show `wallS`, seconds since their 1970-01-01 00:00. */
export function unixOfWallClock(zone: Zone, wallS: number): number {
  const early = wallS - zone(wallS - DAY_S).offsetS;
  const late = wallS - zone(wallS + DAY_S).offsetS;
  if (early === late) return early;
  const fitting = [early, late].filter((unix) => unix + zone(unix).offsetS === wallS);
  if (fitting.length === 1) return fitting[0];
  if (fitting.length === 0)
    throw new Failure(
      'that local time does not exist, because the clocks skipped it in that zone; check the time',
    );
  const names = fitting.map((unix) => zone(unix).abbreviation).join(' or ');
  throw new Failure(`that local time is ambiguous, because it occurred twice in that zone; write ${names}`);
}
