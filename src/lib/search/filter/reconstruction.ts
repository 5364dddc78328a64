/** The SNR of one sub-bank by the LLOID method: Cannon et al. 2012, ApJ 748, 136. */
import type { Slice, SubBank } from '../../bank/svd-bank.js';
import { sumOf } from '../../numeric/arrays.js';
import type { Matrix } from '../../numeric/matrix.js';
import type { Correlator } from './correlator.js';
import type { Decimator } from './decimator.js';
import { type FrameGeometry, INTERPOLATION_TAPS, frameRanges, geometryOf, sliceWindow } from './geometry.js';
import { type FilterKernel, sincTaps, storeFloats } from './kernel.js';

/** A frame is searched in pieces short enough to stay in the cache. */
export const PIECE_SAMPLES = 3584;

/** What the sub-banks of one thread share. */
export interface FilterContext {
  dataHz: number;
  kernel: FilterKernel;
  correlatorFor(basis: Matrix, count: number): Correlator;
  decimatorTo(rateHz: number): Decimator;
  /** The address of named scratch memory, which the next sub-bank reuses. */
  scratch(name: string, bytes: number): number;
}

/** The slices of one rate. */
export interface Stage {
  slices: Slice[];
  /** Its rate over the next lower one, or 0 for the lowest. */
  ratio: number;
  /** The address of the slices' basis outputs for a frame: `rows` rows of `count` floats, from sample `first` on. */
  outputs: number;
  rows: number;
  count: number;
  first: number;
}

export interface Reconstruction {
  readonly geometry: FrameGeometry;
  /** From the top rate down. */
  readonly stages: readonly Stage[];
  /** How many floats after each real part of the SNR its imaginary part lies. */
  readonly plane: number;
  /** Filters a frame with the basis. The frame starts at `data[origin]`. */
  correlate(data: Float32Array, origin: number): void;
  /**
   * One template's SNR for the events from `first` to before `end`, which span a piece and its margins at most.
   * Returns where the first real part lies, in floats of the kernel's memory. No value depends on the range.
   */
  snrOf(template: number, first: number, end: number): number;
}

const TERM_BYTES = 12;

/** For each template, the basis outputs that it draws on at one rate, each with a real and an imaginary weight. */
function storeTerms(
  kernel: FilterKernel,
  stage: Stage,
  templates: number,
): { terms: number; termCount: number } {
  const termCount = sumOf(stage.slices.map(({ mix }) => mix?.rows ?? 2));
  const terms = kernel.allocate(TERM_BYTES * termCount * templates);
  const [addresses, weights] = [
    new Uint32Array(kernel.buffer(), terms),
    new Float32Array(kernel.buffer(), terms),
  ];
  for (let column = 0, at = 0; column < 2 * templates; column += 2) {
    let outputs = stage.outputs;
    for (const { mix, basis } of stage.slices) {
      for (let term = 0; term < (mix?.rows ?? 2); term++, at += 3) {
        addresses[at] = outputs + 4 * stage.count * (mix ? term : column + term);
        weights[at + 1] = mix ? mix.values[term * mix.columns + column] : 1 - term;
        weights[at + 2] = mix ? mix.values[term * mix.columns + column + 1] : term;
      }
      outputs += 4 * stage.count * basis.rows;
    }
  }
  return { terms, termCount };
}

export function createReconstruction(
  bank: SubBank,
  context: FilterContext,
  excerptS?: number,
): Reconstruction {
  const { kernel, dataHz } = context;
  const { rebuild } = kernel.call;
  const geometry = geometryOf(bank, excerptS);
  const { ratesHz, lead, margin } = geometry;
  const frame = frameRanges(geometry);
  const ratios = ratesHz.map((rateHz, stage) => rateHz / (ratesHz[stage + 1] ?? Infinity));
  // The kernels begin at a sample of the lower rate, and work on eight of those at a time.
  const plane = PIECE_SAMPLES + 2 * margin + 4 * INTERPOLATION_TAPS + 10 * Math.max(...ratios);
  const stages = ratesHz.map((rateHz, index) => {
    const slices = bank.slices.filter((slice) => slice.rateHz === rateHz);
    const [first, end] = frame[index];
    const [rows, count, ratio] = [sumOf(slices.map(({ basis }) => basis.rows)), end - first, ratios[index]];
    const outputs = context.scratch(`basis ${rateHz}`, 4 * count * rows + 64);
    const stage = { slices, ratio, outputs, rows, count, first };
    return {
      ...stage,
      ...storeTerms(kernel, stage, bank.templates.length),
      correlators: slices.map(({ basis }) => context.correlatorFor(basis, count)),
      taps: storeFloats(kernel, sincTaps(INTERPOLATION_TAPS, ratio, 1, 1)),
      snr: context.scratch(`snr ${index % 2}`, 8 * plane),
    };
  });

  const fields = stages.flatMap(({ snr, ratio, taps, terms, termCount, first }) => [
    snr,
    ratio,
    taps,
    terms,
    termCount,
    first,
  ]);
  const table = kernel.allocate(4 * fields.length);
  new Int32Array(kernel.buffer(), table).set(fields);

  return {
    geometry,
    stages,
    plane,
    correlate(data, origin) {
      const memory = new Float32Array(kernel.buffer());
      stages.forEach(({ slices, correlators, outputs, count }, stage) => {
        let at = outputs / 4;
        slices.forEach((slice, index) => {
          const window = sliceWindow(slice, frame[stage], dataHz);
          const samples = context
            .decimatorTo(slice.rateHz)
            .apply(data, origin + window.position, window.count);
          correlators[index](samples, memory.subarray(at, (at += count * slice.basis.rows)));
        });
      });
    },
    snrOf: (template, first, end) =>
      rebuild(table, 4 * plane, INTERPOLATION_TAPS, template, first - lead, end - lead) >>> 2,
  };
}
