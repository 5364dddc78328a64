/** Operations on a single flag. */
import { type Gps } from '../time/gps.js';
import { coalesce, intersect, subtract } from './algebra.js';
import { type CombinedFlag, restrictToKnown } from './combine.js';
import { pad, round } from './edges.js';
import { type Flag, knownTimeOf } from './flag.js';
import { NO_TIME, type SegmentList, isEmpty } from './list.js';

export function coalesceFlag(flag: Flag): CombinedFlag {
  return restrictToKnown([flag], flag.active);
}

/** Active where it was known and not active. `span` bounds the result. */
export function invertFlag(flag: Flag, span: SegmentList): Flag {
  const active = subtract(intersect(knownTimeOf(flag), span), flag.active);
  return { ...flag, known: intersect(flag.known, span), active };
}

/** Each segment of both lists on its own, as stored. */
export function padFlag(flag: Flag, startPad: Gps, endPad: Gps): Flag {
  return { ...flag, known: pad(flag.known, startPad, endPad), active: pad(flag.active, startPad, endPad) };
}

/** Widens active time at each end, but not beyond known time. A negative amount narrows it. */
export function protractFlag(flag: Flag, amount: Gps): CombinedFlag {
  const active = coalesce(pad(coalesce(flag.active), -amount, amount));
  if (amount <= 0n) return { flag: { ...flag, active }, lost: NO_TIME };
  return { flag: restrictToKnown([flag], active).flag, lost: coalesceFlag(flag).lost };
}

/** A flag whose known time has vanished must not pass for a plain list, which would count as known everywhere. */
export function preserveKnownTime(before: Flag, after: Flag): CombinedFlag {
  if (isEmpty(before.known) || !isEmpty(after.known)) return { flag: after, lost: NO_TIME };
  return { flag: { ...after, active: NO_TIME }, lost: coalesce(after.active) };
}

export function roundFlag(flag: Flag, direction: 'outwards' | 'inwards'): CombinedFlag {
  const [known, active] = [flag.known, flag.active].map((list) => coalesce(round(coalesce(list), direction)));
  const rounded = { ...flag, known, active };
  return isEmpty(known) ? preserveKnownTime(flag, rounded) : coalesceFlag(rounded);
}

export function clipFlag(flag: Flag, span: SegmentList): Flag {
  return { ...flag, known: intersect(flag.known, span), active: intersect(flag.active, span) };
}
