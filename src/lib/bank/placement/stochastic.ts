/**
 * Stochastic placement (Harry, Allen and Sathyaprakash, arXiv:0908.2090): a random point becomes a template unless one
 * already matches it. Threads try each round's points against the bank as it stood; the few that pass are tried again
 * here, in order, against those accepted since. So the bank does not depend on the number of threads.
 */
import { sumOf } from '../../numeric/arrays.js';
import type { TaskRunner } from '../tasks.js';
import { type WaveformParameters, coarseOverlaps } from './overlap.js';
import { type ParameterRange, inSinglePrecision } from './space.js';
import { createTemplateIndex } from './template-index.js';
import {
  BATCH_SIZE,
  type PointBatch,
  type PlacementSetup,
  requiredMatch,
  withApproximant,
} from './trials.js';

export interface PlacementRequest extends PlacementSetup {
  strips: readonly ParameterRange[];
  /** Templates to keep, and to place no others beside. */
  given: readonly WaveformParameters[];
  /** A strip is full when at most this share of its latest points became templates. */
  tolerance: number;
}

interface StripState {
  range: ParameterRange;
  number: number;
  /** For each batch so far, how many of its points became templates. */
  accepted: number[];
}

/** Only so many strips are worked on at once, so that the waveforms in use stay in memory. */
const OPEN_STRIPS = 16;
/**
 * The share is judged over the last quarter of a strip's points, and at least as many as would give this many
 * templates at the tolerance. Over a fixed number, a large strip would stop at its first run of luck.
 */
const EXPECTED_AT_TOLERANCE = 2;
/** Streams from 2^32 apart never meet. */
const STREAMS_PER_STRIP = 2 ** 32;
/** The work of one template, in the samples by which a worker pool decides how many threads to start. */
const SAMPLES_PER_TEMPLATE = 2 ** 13;

/** Yields the number of strips that are full, and returns the given templates followed by the new ones. */
export async function* placeTemplates(
  { strips, given, tolerance, ...placing }: PlacementRequest,
  runner: TaskRunner,
): AsyncGenerator<number, readonly WaveformParameters[]> {
  const overlaps = coarseOverlaps(placing.noise);
  const index = createTemplateIndex(overlaps);
  for (const source of given) index.add(source);
  const window = Math.ceil(EXPECTED_AT_TOLERANCE / tolerance / BATCH_SIZE);
  const isFull = ({ accepted }: StripState): boolean => {
    const latest = accepted.slice(-Math.max(window, Math.ceil(accepted.length / 4)));
    return latest.length >= window && sumOf(latest) <= tolerance * BATCH_SIZE * latest.length;
  };
  let threadsFor = 0;

  let waiting = strips.map((range, number): StripState => ({ range, number, accepted: [] }));
  for (let shared = 0; waiting.length > 0; waiting = waiting.filter((strip) => !isFull(strip))) {
    yield strips.length - waiting.length;
    // A round grows with a strip's history, so that few of its points cover each other.
    const batches = waiting.slice(0, OPEN_STRIPS).flatMap((state) =>
      Array.from({ length: 1 + Math.floor(state.accepted.length / 8) }, (_, at) => ({
        state,
        batch: {
          strip: state.range,
          stream: state.number * STREAMS_PER_STRIP + state.accepted.length + at,
        } satisfies PointBatch,
      })),
    );
    // More threads join as the bank turns out large, and all start again from the whole of it.
    if (index.sources.length >= 2 * threadsFor) {
      [threadsFor, shared] = [Math.max(index.sources.length, 128), 0];
      await runner.begin('beginPlacing', placing, index.sources.length * SAMPLES_PER_TEMPLATE);
    }
    const round = { added: index.sources.slice(shared), batches: batches.map(({ batch }) => batch) };
    shared = index.sources.length;
    await runner.begin('beginRound', round, 0);
    for (const [at, binaries] of (await runner.map('uncovered', batches.length)).entries()) {
      const before = index.sources.length;
      for (const binary of binaries) {
        const sampled = overlaps.sample(withApproximant(binary, placing.models));
        if (!index.covers(sampled, requiredMatch(sampled, overlaps.hz, placing)))
          index.add(withApproximant(inSinglePrecision(binary), placing.models));
      }
      batches[at].state.accepted.push(index.sources.length - before);
    }
  }
  return index.sources;
}
