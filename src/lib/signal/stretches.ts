/** Runs a filter over each stretch between gaps, so that the output covers just the times that the input did. */
import { sampleTime, splitGps } from '../time/gps.js';
import { type Blocks, isContiguous, gapBlocks, isGap, isGate, withoutBlockMarks } from './blocks.js';
import { type Predictor, createPredictor, predictionSamples } from './predict.js';
import type { Samples, Series } from './series.js';

/** Output sample 0 is at the time of input sample 0. `isData` is false for what was predicted. */
export type SampleFilter = (samples: Samples, isData: boolean) => Iterable<Samples>;

export interface FilterPlan {
  /** `up` samples come out for every `down` that go in. */
  up: number;
  down: number;
  /** Input samples to predict before and after a stretch; a multiple of `down`. */
  lead: number;
  /** Output samples at each end that depend on the prediction. The output lags by at least this. */
  edge: number;
  /** Whether the output beside a gate is as good as any, and so is not marked. */
  trustsGates?: boolean;
  /** `level` is the value of the input before its first sample. */
  start(level: number): SampleFilter;
}

/** Less data than this between gaps cannot be continued without a loud transient, and joins the gaps. */
const SHORTEST_S = 0.5;

/** A prediction from less data than this may ring, even at a gate. */
const TRUSTED_S = 1;

interface OutputGrid {
  /** Input samples since the last place where the two grids met, and the output samples among them. */
  phase: number;
  skipped: number;
  /** The block's start, rate and fields on the output grid. */
  like: Series;
  countFor(inputs: number): number;
}

/** Where a block's samples fall on the output grid, which all stretches share: it meets each whole second. */
function outputGrid({ up, down }: FilterPlan, block: Series): OutputGrid {
  const phase = Math.round((splitGps(block.start)[1] / 1e9) * block.rateHz) % down;
  const rateHz = (block.rateHz * up) / down;
  const skipped = Math.ceil((phase * up) / down);
  const start = block.start + BigInt(Math.round((skipped / rateHz - phase / block.rateHz) * 1e9));
  return {
    phase,
    skipped,
    like: { ...block, start, rateHz, fields: withoutBlockMarks(block.fields) },
    countFor: (inputs: number): number => Math.ceil(((phase + inputs) * up) / down) - skipped,
  };
}

interface Stretch {
  push(samples: Samples): Generator<Series>;
  /** `next` is the block that ends it. */
  end(next?: Series): Generator<Series>;
}

function beginStretch(plan: FilterPlan, first: Series, predict: Predictor, before?: Series): Stretch {
  const { phase, skipped, like, countFor } = outputGrid(plan, first);
  const edgeFields = { ...like.fields, unreliable: true };
  let filter: SampleFilter;
  const recent = new Float64Array(predictionSamples(first.rateHz));
  let [inputs, total] = [0, Infinity];
  let [headEdge, tailEdge] = [plan.edge, plan.edge];
  const edgeBeside = (block?: Series): number =>
    plan.trustsGates && block && isGate(block) && inputs >= Math.min(recent.length, TRUSTED_S * first.rateHz)
      ? 0
      : plan.edge;
  let position = -(plan.lead * plan.up) / plan.down - skipped;

  function* feed(samples: Samples, isData: boolean): Generator<Series> {
    for (const piece of filter(samples, isData)) {
      const end = Math.min(position + piece.length, total);
      for (let at = Math.max(position, 0); at < end;) {
        const isEdge = at < headEdge || at >= total - tailEdge;
        const to = Math.min(end, at < headEdge ? headEdge : isEdge ? total : total - tailEdge);
        const start = sampleTime(like.start, at, like.rateHz);
        const part = piece.subarray(at - position, to - position);
        yield { ...like, start, samples: part, fields: isEdge ? edgeFields : like.fields };
        at = to;
      }
      position += piece.length;
    }
  }

  function* open(): Generator<Series> {
    const head = recent.subarray(0, inputs);
    const lead = predict(head.toReversed(), plan.lead + phase).reverse();
    headEdge = edgeBeside(before && isContiguous(before, first) ? before : undefined);
    filter = plan.start(lead[0]);
    yield* feed(lead, false);
    yield* feed(head, true);
  }

  return {
    *push(samples) {
      if (inputs < recent.length) {
        const head = samples.subarray(0, recent.length - inputs);
        recent.set(head, inputs);
        inputs += head.length;
        if (inputs === recent.length) yield* open();
        samples = samples.subarray(head.length);
      }
      if (samples.length === 0) return;
      const tail = samples.subarray(-recent.length);
      recent.copyWithin(0, tail.length).set(tail, recent.length - tail.length);
      inputs += samples.length;
      yield* feed(samples, true);
    },
    *end(next) {
      tailEdge = edgeBeside(next);
      total = countFor(inputs);
      if (before && inputs < Math.min(recent.length, SHORTEST_S * first.rateHz))
        return yield* gapBlocks(like, total, isGate(before) && !!next && isGate(next));
      if (inputs < recent.length) yield* open();
      const lead = predict(recent.subarray(0, inputs), plan.lead);
      for (; position < total; lead.fill(lead.at(-1)!)) yield* feed(lead, false);
    },
  };
}

export async function* filterStretches(blocks: Blocks, plan: FilterPlan): AsyncGenerator<Series> {
  let previous: Series | undefined;
  let stretch: Stretch | undefined;
  const predict = createPredictor();
  for await (const block of blocks) {
    if (stretch && (isGap(block) || !isContiguous(previous!, block))) {
      yield* stretch.end(isContiguous(previous!, block) ? block : undefined);
      stretch = undefined;
    }
    if (isGap(block)) {
      const { like, countFor } = outputGrid(plan, block);
      yield* gapBlocks(like, countFor(block.samples.length), isGate(block));
    } else yield* (stretch ??= beginStretch(plan, block, predict, previous)).push(block.samples);
    previous = block;
  }
  if (stretch) yield* stretch.end();
}
