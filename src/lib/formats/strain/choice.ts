import { Failure } from '../../errors.js';
import { warn } from '../../log.js';
import type { Series } from '../../signal/series.js';
import { cellToText } from '../../tables/cell.js';
import type { ReadOptions } from '../stream.js';

/** Which strain to read, and the timing for files of bare samples. */
export type StrainChoice = ReadOptions;

/** For a file that states its own rate and start. */
export function warnOfUnusedTiming({ rateHz, epoch }: StrainChoice, file: string): void {
  if (rateHz !== undefined) warn('--input-rate has no effect, since the file states its rate', file);
  if (epoch !== undefined) warn('--input-start has no effect, since the file states its start', file);
}

/** `H1` from `H1:GDS-CALIB_STRAIN`. */
export function ifoOfChannel(channel: string | undefined): string | undefined {
  return /^([A-Z]\d):/.exec(channel ?? '')?.[1];
}

export function noSuchChannel(
  names: Iterable<string>,
  { channel, ifo }: StrainChoice,
  file: string,
): Failure {
  const wanted = [channel, ifo].filter(Boolean).join(' of ');
  return new Failure(`has no strain for ${wanted}; it has ${[...names].slice(0, 12).join(', ')}`, file);
}

export function severalChannels(names: readonly string[], file: string): Failure {
  return new Failure(`contains ${names.slice(0, 12).join(', ')}; choose one with --channel or --ifo`, file);
}

/** 1 / step, without the rounding of a step that was stored or printed. */
export function rateOfStep(stepS: number, tolerance = 1e-7): number {
  const whole = Math.round(1 / stepS);
  return Math.abs(whole * stepS - 1) <= tolerance ? whole : Number((1 / stepS).toPrecision(12));
}

export function seriesName({ fields }: Series): string {
  return cellToText(fields.channel ?? fields.ifo) || 'an unnamed series';
}
