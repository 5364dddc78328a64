/** Parsers for options that may hold a right ascension or a declination. */
import { UsageError, messageOf } from '../errors.js';
import { type GivenAngle, type SkyAngle, angleValue, isSexagesimal } from '../quantities/sexagesimal.js';
import type { Parser } from './options.js';

/** Sexagesimal text is kept as it is, since its value depends on --degrees and on which angle it is. */
export function orSexagesimal(plain: Parser<number>): Parser<GivenAngle> {
  return (given) => (isSexagesimal(given) ? given : plain(given));
}

/** `angle` is undefined if the value is not part of a sky position. */
export function optionAngle(given: GivenAngle, angle: SkyAngle | undefined, inDegrees: boolean): number {
  if (typeof given === 'number') return given;
  if (!angle) throw new UsageError(`'${given}' is not a number; only ra and dec may be sexagesimal`);
  try {
    return angleValue(given, angle, inDegrees);
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
}

export function radiansOrSexagesimal(angle: SkyAngle, plain: Parser<number>): Parser<number> {
  return (given) => optionAngle(orSexagesimal(plain)(given), angle, false);
}
