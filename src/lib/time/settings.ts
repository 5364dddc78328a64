import { warn } from '../log.js';

/** Settings for parsing dates. The command line fills them in, since this layer does no I/O. */
export interface TimeSettings {
  /** Settles 01/02/2015. Unset, the month is first where it can be, with a warning. */
  dateOrder?: 'mdy' | 'dmy';
  /** A newer list of leap seconds; called only when a date is first needed. */
  readLeapSeconds?: () => { name: string; text: string };
}

export const timeSettings: TimeSettings = {};

const warnedKinds = new Set<string>();

/** Warns once per kind, so that a million ambiguous dates give one warning. */
export function warnOnce(kind: string, message: string, where?: string): void {
  if (warnedKinds.has(kind)) return;
  warnedKinds.add(kind);
  warn(message, where);
}
