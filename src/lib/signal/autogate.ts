/** Finds loud glitches in a whitened copy of the strain, and cuts them out of the strain itself. */
import { coalesce } from '../segments/algebra.js';
import { type Segment, listOf } from '../segments/list.js';
import { type Gps, SECOND, gpsFromSeconds, sampleTime } from '../time/gps.js';
import { type Blocks, endOf, isGap, samplesUntil, sliceBlock } from './blocks.js';
import { gateSegments } from './gaps.js';
import type { Series } from './series.js';
import { whiten } from './whiten.js';
import { type WhiteningSettings, createWhitener } from './whitener.js';

export interface Gate {
  segment: Segment;
  /** Of the loudest whitened sample, and its size in standard deviations. */
  time: Gps;
  peak: number;
}

export interface AutogateSettings {
  /** In standard deviations of the whitened data. */
  threshold: number;
  /** A gate reaches this far to each side of its peak. */
  widthS: number;
  /** How the copy is whitened. Its pads are QUIET long. */
  whitening: WhiteningSettings;
  /** Called for each gate, in order of time. Gates that overlap have been joined. */
  report(gate: Gate): void;
}

/** Loud samples belong to one burst until there has been none for this long, which is as long as the whitener rings. */
const QUIET = 2n * SECOND;
const LONGEST_BURST = 8n * SECOND;
/** The data on each side of a burst that are whitened again with it. */
const CONTEXT = 4n * SECOND;
/** After this many gates in one burst, whatever is still loud is gated all at once. */
const MAX_ROUNDS = 8;

function* loudSamples(block: Series, threshold: number): Generator<{ time: Gps; peak: number }> {
  const { samples } = block;
  for (
    let at = nextLoud(samples, 0, threshold);
    at < samples.length;
    at = nextLoud(samples, at + 1, threshold)
  )
    yield { time: sampleTime(block.start, at, block.rateHz), peak: Math.abs(samples[at]) };
}

function nextLoud(samples: Series['samples'], at: number, threshold: number): number {
  while (at < samples.length && !(Math.abs(samples[at]) > threshold)) at++;
  return at;
}

function within(blocks: readonly Series[], [start, end]: Segment): Series[] {
  return blocks
    .map((block) => sliceBlock(block, samplesUntil(block, start), samplesUntil(block, end)))
    .filter(({ samples }) => samples.length > 0);
}

function gated(blocks: Blocks, gates: readonly Gate[]): AsyncGenerator<Series> {
  return gateSegments(blocks, coalesce(listOf(gates.map(({ segment }) => segment))));
}

function joined(gates: readonly Gate[]): Gate[] {
  const apart: Gate[] = [];
  for (const gate of gates.toSorted((a, b) => Number(a.segment[0] - b.segment[0]))) {
    const last = apart.at(-1);
    if (!last || gate.segment[0] > last.segment[1]) apart.push(gate);
    else {
      const end = gate.segment[1] > last.segment[1] ? gate.segment[1] : last.segment[1];
      apart[apart.length - 1] = { ...(gate.peak > last.peak ? gate : last), segment: [last.segment[0], end] };
    }
  }
  return apart;
}

/** The strain with gates as gaps. It lags by the look-ahead of the whitening and about 10 s more. */
export async function* autogate(blocks: Blocks, settings: AutogateSettings): AsyncGenerator<Series> {
  const { threshold, whitening } = settings;
  const width = gpsFromSeconds(settings.widthS);
  const whitener = createWhitener(whitening);
  const gateAt = (loud: Omit<Gate, 'segment'>): Gate => ({
    ...loud,
    segment: [loud.time - width, loud.time + width],
  });
  /** The strain that is not yet passed on, and the gates that may reach into it. */
  const held: Series[] = [];
  let gates: Gate[] = [];
  let burst: { first: Gps; last: Gps; loudest: Omit<Gate, 'segment'> } | undefined;

  async function* copied(): AsyncGenerator<Series> {
    for await (const block of blocks) {
      held.push(block);
      yield block;
    }
  }

  /**
   * Whitening spreads a glitch over seconds, so most loud samples are only the ringing of the loudest. That one is
   * gated and the strain whitened again, until none is left.
   */
  async function gateBurst(): Promise<void> {
    const { first, last, loudest } = burst!;
    burst = undefined;
    const isGated = ({ time }: { time: Gps }): boolean =>
      gates.some(({ segment }) => segment[0] <= time && time < segment[1]);
    const nearby = within(held, [first - CONTEXT, last + CONTEXT]);
    const fixed = { ...whitening, isRunning: false, psd: whitener.regressor?.psd() ?? whitening.psd };
    const region: Segment = [first - width - QUIET / 4n, last + width + QUIET / 4n];
    if (!isGated(loudest)) gates.push(gateAt(loudest));
    for (let round = 1; round <= MAX_ROUNDS; round++) {
      const white: Series[] = [];
      for await (const block of whiten(gated(nearby, gates), fixed)) white.push(block);
      const left = within(white, region).flatMap((block) => [...loudSamples(block, threshold)]);
      if (left.length === 0) break;
      const chosen = round < MAX_ROUNDS ? [left.reduce((a, b) => (b.peak > a.peak ? b : a))] : left;
      gates = joined(gates.concat(chosen.map(gateAt)));
    }
    gates = joined(gates);
  }

  /** All of it, if no time is given. */
  async function* release(until?: Gps): AsyncGenerator<Series> {
    const isPast = (time: Gps): boolean => until === undefined || time <= until;
    const ready = held.splice(0, held.findLastIndex((block) => isPast(endOf(block))) + 1);
    if (ready.length === 0) return;
    yield* gated(ready, gates);
    const passed = endOf(ready.at(-1)!);
    while (gates.length > 0 && (until === undefined || gates[0].segment[1] <= passed))
      settings.report(gates.shift()!);
  }

  for await (const white of whiten(copied(), whitening, whitener)) {
    for (const loud of isGap(white) ? [] : loudSamples(white, threshold)) {
      if (burst && (loud.time > burst.last + QUIET || loud.time > burst.first + LONGEST_BURST))
        await gateBurst();
      burst ??= { first: loud.time, last: loud.time, loudest: loud };
      burst.last = loud.time;
      if (loud.peak > burst.loudest.peak) burst.loudest = loud;
    }
    if (burst && endOf(white) > burst.last + QUIET) await gateBurst();
    yield* release((burst?.first ?? endOf(white)) - CONTEXT - 2n * width);
  }
  if (burst) await gateBurst();
  yield* release();
}
