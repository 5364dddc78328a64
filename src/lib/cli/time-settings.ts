/** Connects the reading of dates to the environment. */
import { readFileSync } from 'node:fs';
import { UsageError } from '../errors.js';
import { explainSystemError } from '../io/system-error.js';
import { timeSettings } from '../time/settings.js';

/** What is given here comes from flags, and overrides the environment. */
export function configureTime(given: { leapSecondFile?: string; dateOrder?: string } = {}): void {
  const path = given.leapSecondFile ?? process.env.GWKIT_LEAP_SECONDS;
  const order = given.dateOrder ?? (process.env.GWKIT_DATE_ORDER?.toLowerCase() || undefined);
  if (order !== undefined && order !== 'mdy' && order !== 'dmy') {
    throw new UsageError('GWKIT_DATE_ORDER must be mdy or dmy');
  }
  timeSettings.dateOrder = order;
  if (!path) return;
  timeSettings.readLeapSeconds = () => {
    try {
      const bytes = readFileSync(path);
      return { name: path, text: bytes.toString(bytes[0] === 0xff ? 'utf16le' : 'utf8') };
    } catch (error) {
      throw explainSystemError(error, path);
    }
  };
}
