/** Flags from the state vectors in a frame file. A flag is known wherever its channel has valid samples. */
import { Failure } from '../../errors.js';
import type { Flag } from '../../segments/flag.js';
import { joinName } from '../../segments/names.js';
import { joinStateFlags } from '../../segments/state-vector.js';
import type { FrameSeries } from '../gwf/frame.js';
import { ChannelSearch, readFrames } from '../gwf/read.js';
import { bitNamesOf, readState } from '../gwf/state.js';
import { ifoOfChannel } from '../strain/choice.js';
import type { Input, Layout } from '../stream.js';

/** Where no channel is named, these are looked into for names of bits. */
const STATE_NAME = /MASK|STATE|DQ_VECTOR/i;

const isNumber = (bit: string): boolean => /^\d+$/.test(bit);

/** A named bit is called as in GWOSC's HDF5 files. Other choices of bits differ in name, so that they are never merged. */
function flagName(piece: FrameSeries, bits: readonly string[]): string {
  const names = [...bitNamesOf(piece)];
  const own = bits.map((bit) =>
    names.find(([name, number]) =>
      isNumber(bit) ? number === Number(bit) : name.toLowerCase() === bit.toLowerCase(),
    ),
  );
  if (own.includes(undefined)) return `${piece.channel}_BITS_${bits.join('_')}`;
  return joinName(ifoOfChannel(piece.channel), own.map((bit) => bit![0]).join('_AND_'))!;
}

/** The bits of each flag that this piece gives. */
function bitListsOf(piece: FrameSeries, { channel, bits }: Input['options']): (readonly string[])[] {
  const names = [...bitNamesOf(piece).keys()];
  if (!bits && channel && names.length === 0)
    throw new Failure(`${channel} does not name its bits; give their numbers with --bits`);
  if (!bits) return names.map((name) => [name]);
  const hasAll = bits.every((bit) => names.some((name) => name.toLowerCase() === bit.toLowerCase()));
  return channel || hasAll ? [bits] : [];
}

async function* read(input: Input): AsyncGenerator<Flag> {
  const { channel, start, end, keepInvalid } = input.options;
  const wants = (name: string): boolean => (channel ? name === channel : STATE_NAME.test(name));
  const search = new ChannelSearch(input.name);
  const parts: Flag[] = [];
  for await (const frame of readFrames(input, { wants, start, end })) {
    search.see(frame, channel ? [channel] : []);
    for (const piece of frame.pieces) {
      const lists = bitListsOf(piece, input.options);
      if (lists.length === 0) continue;
      const [known, ...active] = await readState(
        piece,
        [[], ...lists],
        { start, end, keepInvalid },
        input.name,
      );
      parts.push(
        ...lists.map((bits, at) => ({
          name: flagName(piece, bits),
          known,
          active: active[at],
          metadata: {},
        })),
      );
    }
  }
  if (channel) search.requireAll([channel]);
  else if (parts.length === 0) {
    const likely = search.names.filter(wants).slice(0, 12);
    const hint = likely.length > 0 ? `; it has ${likely.join(', ')}` : '';
    throw new Failure(`choose a state vector with --channel, and its bits with --bits${hint}`);
  }
  yield* joinStateFlags(parts);
}

export const layout: Layout<Flag> = { read };
