/** State vectors in frames. */
import { Failure } from '../../errors.js';
import type { SegmentList } from '../../segments/list.js';
import { MaskedTime, bitNamesIn, maskOf } from '../../segments/state-vector.js';
import type { FrameSeries } from './frame.js';
import { type FrameSampleOptions, blocksOf } from './read.js';

/** GWOSC names the bits of its masks where other channels have their unit. */
export const bitNamesOf = ({ unit }: FrameSeries): Map<string, number> => bitNamesIn(unit);

/** The bits that mean good data, for the channels in which they have not changed from run to run. */
export function defaultStateBits(piece: FrameSeries): string[] | undefined {
  if (bitNamesOf(piece).has('DATA')) return ['DATA'];
  if (/:(GWOSC|LOSC)-.*DQMASK$/.test(piece.channel)) return ['0'];
  // The strain is sound, and the detector was meant to be observing.
  return /(CALIB|DQ_ANALYSIS)_STATE_VECTOR/.test(piece.channel) ? ['0', '1'] : undefined;
}

/** For each list of bits, the time in which all of them are set. An empty list gives the time that is known. */
export async function readState(
  piece: FrameSeries,
  lists: readonly (readonly string[])[],
  options: FrameSampleOptions,
  file: string,
): Promise<SegmentList[]> {
  const times = lists.map(() => new MaskedTime());
  try {
    const masks = lists.map((bits) => maskOf(bits, bitNamesOf(piece), piece.vector.dtype));
    // Bits are those of the stored numbers.
    for await (const block of blocksOf({ ...piece, calibration: undefined }, options, file))
      if (!block.fields.gap) times.forEach((time, at) => time.add(block, masks[at]));
  } catch (error) {
    if (error instanceof Failure && !error.where) error.message = `${piece.channel} ${error.message}`;
    throw error;
  }
  return times.map((time) => time.list());
}
