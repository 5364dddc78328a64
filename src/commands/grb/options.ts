import { finiteTime } from '../../lib/cli/finite-times.js';
import { type OptionSpec, type Parser, list, nonNegative, oneOf } from '../../lib/cli/options.js';
import { UsageError, quote } from '../../lib/errors.js';
import type { Segment } from '../../lib/segments/list.js';
import { DETECTORS } from '../../lib/sky/detectors.js';

export const detector = oneOf(...Object.keys(DETECTORS));

/** `START,END`. */
export const span: Parser<Segment> = (given) => {
  const ends = given.split(',');
  if (ends.length !== 2)
    throw new UsageError(`${quote(given)} is not START,END; separate the two times with one comma`);
  const [start, end] = ends.map((text) => finiteTime(text));
  if (start < end) return [start, end];
  throw new UsageError(`${quote(given)} does not end after it starts; write START,END`);
};

type Horizon = readonly [ifo: string, horizon: number];

export function horizonsOption(help: string): OptionSpec<Horizon[]> {
  const parser = (given: string): Horizon => {
    const parts = given.split(/[=:]/);
    if (parts.length !== 2)
      throw new UsageError(`${quote(given)} is not DETECTOR=DISTANCE; write it like H1=107`);
    return [detector(parts[0]), nonNegative(parts[1])];
  };
  return list('--horizons <ifo=distance>', help, parser, { aliases: ['--horizon'] });
}

export function horizonsByDetector(given: readonly Horizon[]): Map<string, number> {
  const horizons = new Map(given);
  if (horizons.size < given.length)
    throw new UsageError('--horizons names a detector twice; give one horizon for each detector');
  return horizons;
}
