/** Strain in frame files: one channel of them, and beside it the state vector that says which of it is good. */
import { Failure } from '../../errors.js';
import { note, warn } from '../../log.js';
import { listOf } from '../../segments/list.js';
import { gapBlocks, isGap } from '../../signal/blocks.js';
import { cutAt } from '../../signal/gaps.js';
import type { Series } from '../../signal/series.js';
import { type Gps, GPS_INFINITY, GPS_MINUS_INFINITY, gpsToSeconds, sampleTime } from '../../time/gps.js';
import type { ChannelBlock } from '../channels.js';
import type { GwfFrame, FrameSeries } from '../gwf/frame.js';
import { ChannelSearch, blocksOf, fieldsOf, readAheadFrameCount, readFrames } from '../gwf/read.js';
import { readState, defaultStateBits } from '../gwf/state.js';
import type { Input, Layout } from '../stream.js';
import { ifoOfChannel, noSuchChannel, severalChannels, warnOfUnusedTiming } from './choice.js';

/** The names of LIGO's, KAGRA's and GWOSC's strain, and of Virgo's. */
const STRAIN_NAME = /STRAIN|:h(rec_hoft)?_\d+Hz/i;

/** As many channels as make sense in one picture. */
const MAX_CHANNELS = 12;

/** With no channel named: the only one, or else the strain. */
function defaultChannels(
  frame: GwfFrame,
  isCandidate: (name: string) => boolean,
  { name, options }: Input,
): string[] {
  const all = [...new Set(frame.names)].filter(
    (channel) => isCandidate(channel) && !frame.others.has(channel),
  );
  if (all.length === 0) throw noSuchChannel(frame.names, options, name);
  const strain = all.filter((channel) => STRAIN_NAME.test(channel));
  const chosen = strain.length > 0 ? strain : all;
  if (chosen.length > (options.everyChannel ? MAX_CHANNELS : 1)) throw severalChannels(chosen, name);
  if (chosen.length < all.length) note(`reading ${chosen.join(', ')}; --channel chooses another channel`);
  return chosen;
}

function seriesOf({ start, rateHz, dtype, values, fields }: ChannelBlock): Series[] {
  if (dtype.startsWith('complex'))
    throw new Failure(
      `${String(fields.channel)} is complex, so it is not strain; choose another with --channel`,
    );
  let samples: Series['samples'];
  if (values instanceof Float64Array) samples = values;
  else if (values instanceof BigInt64Array || values instanceof BigUint64Array)
    samples = Float64Array.from(values as BigInt64Array, Number);
  else samples = new Float64Array(values);
  const block: Series = { kind: 'series', start, rateHz, samples, fields };
  return isGap(block) ? [...gapBlocks(block, samples.length)] : [block];
}

/** The keys come in the order that HDF5 gives them, so that the same data give the same bytes from both. */
function strainFields(fields: Series['fields']): Series['fields'] {
  const { channel, unit, whitened } = fields;
  return { ifo: ifoOfChannel(String(channel)), channel, unit, whitened, ...fields };
}

async function* strainOfPiece(piece: FrameSeries, { name, options }: Input): AsyncGenerator<Series> {
  for await (const block of blocksOf(piece, options, name))
    yield* seriesOf({ ...block, fields: strainFields(block.fields) });
}

/** Marks as `excluded` what the frame's state vector does not show to be good. */
async function* markedByState(
  blocks: AsyncIterable<Series>,
  frame: GwfFrame,
  input: Input,
): AsyncGenerator<Series> {
  const { stateChannel, bits, keepInvalid } = input.options;
  const piece = frame.pieces.find(({ channel }) => channel === stateChannel);
  let good = listOf([]);
  if (piece) {
    const wanted = bits ?? defaultStateBits(piece);
    if (!wanted) throw new Failure(`the bits of ${stateChannel} are not known to gwkit; pass --state-bits`);
    if (!bits) note(`requiring bits ${wanted.join(',')} of ${stateChannel}; --state-bits chooses others`);
    [good] = await readState(piece, [wanted], { keepInvalid }, input.name);
  } else warn(`frames without ${stateChannel} are left out`);
  for await (const [block, isGood] of cutAt(blocks, good))
    yield isGood ? block : { ...block, fields: { ...block.fields, excluded: true } };
}

/** One sample outside the span, without decoding any, from which the caller learns where the file lies. */
function edgeOf(piece: FrameSeries, end: Gps): Series {
  const { rateHz, vector } = piece;
  const start = piece.start >= end ? piece.start : sampleTime(piece.start, vector.count - 1, rateHz);
  const fields = { ...strainFields(fieldsOf(piece)), gap: true };
  return { kind: 'series', start, rateHz, samples: new Float64Array(1), fields };
}

async function* read(input: Input): AsyncGenerator<Series> {
  const { options, name: file } = input;
  const { channel, ifo, stateChannel, start = GPS_MINUS_INFINITY, end = GPS_INFINITY } = options;
  warnOfUnusedTiming(options, file);
  const isOfIfo = (name: string): boolean => !ifo || (ifoOfChannel(name) ?? ifo) === ifo;
  if (channel && !isOfIfo(channel)) throw noSuchChannel([channel], options, file);
  const isCandidate = (name: string): boolean => isOfIfo(name) && name !== stateChannel;
  let chosen = channel ? [channel] : undefined;
  // A pipe names its channels only as they pass, so until the first frame ends, those that may be chosen are kept.
  const kept = new Set<string>();
  function wants(name: string): boolean {
    if (chosen || !isCandidate(name)) return name === stateChannel || !!chosen?.includes(name);
    if (STRAIN_NAME.test(name) || kept.size < MAX_CHANNELS) kept.add(name);
    return kept.has(name);
  }

  const search = new ChannelSearch(file);
  let edge: Series | undefined;
  let hasOutput = false;
  const framesAhead = readAheadFrameCount(options);
  const onSpan = (first: Gps, last: Gps): void => options.expect?.(gpsToSeconds(last - first));
  for await (const frame of readFrames(input, { wants, start, end, framesAhead, onSpan })) {
    if (frame.names.length === 0) continue;
    chosen ??= defaultChannels(frame, isCandidate, input);
    search.see(frame, [...chosen, ...(stateChannel ? [stateChannel] : [])]);
    const pieces = frame.pieces.filter((piece) => chosen!.includes(piece.channel));
    for (const piece of pieces) {
      if (piece.end <= start || piece.start >= end) {
        edge = edgeOf(piece, end);
        continue;
      }
      hasOutput = true;
      const blocks = strainOfPiece(piece, input);
      yield* stateChannel ? markedByState(blocks, frame, input) : blocks;
    }
    if (pieces.length === chosen.length && pieces.every((piece) => piece.end >= end)) break;
  }
  search.requireAll(chosen && stateChannel ? [...chosen, stateChannel] : chosen);
  if (!hasOutput && edge) yield edge;
}

export const layout: Layout<Series> = { recognises: () => true, read };
