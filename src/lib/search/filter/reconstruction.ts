/** The SNR of one sub-bank by the LLOID method: Cannon et al. 2012, ApJ 748, 136. */
import type { Slice, SubBank } from '../../bank/svd-bank.js';
import type { ComplexFft } from '../../numeric/fft.js';
import { createCorrelator } from './correlator.js';
import type { Decimator } from './decimator.js';
import {
  type Geometry,
  INTERPOLATION_TAPS,
  type Range,
  frameRanges,
  geometryOf,
  rangesFor,
  sliceWindow,
} from './geometry.js';
import { type FilterKernel, sincTaps, storeFloats } from './kernel.js';

/** Templates are reconstructed in groups of eight, over pieces of a frame short enough to stay in the cache. */
export const GROUP = 8;
export const PIECE_SAMPLES = 7168;

/** What the sub-banks of one thread share. */
export interface Bench {
  dataHz: number;
  kernel: FilterKernel;
  fftOf(size: number): ComplexFft;
  decimatorTo(rateHz: number): Decimator;
  /** Memory under this name, which the next sub-bank takes over. */
  scratch(name: string, bytes: number): number;
}

export interface Reconstruction {
  readonly geometry: Geometry;
  /** Filters a frame with the basis. The frame starts at `data[origin]`. */
  correlate(data: Float32Array, origin: number): void;
  /** Returns the address of a group's SNR for the events of a piece, with the geometry's margin on each side. */
  snrOf(group: number, piece: Range): number;
}

interface BasisOutputs {
  slice: Slice;
  address: number;
  count: number;
}

/** The basis outputs that a group of templates draws on at one rate, each with its 16 weights. */
function storeTerms(
  kernel: FilterKernel,
  outputs: readonly BasisOutputs[],
  group: number,
  templates: number,
): number[] {
  const addresses: number[] = [];
  const weights: number[] = [];
  for (const { slice, address, count } of outputs) {
    const { mix, basis } = slice;
    for (let row = 0; row < basis.rows; row++) {
      if (!mix && Math.floor(row / (2 * GROUP)) !== group) continue;
      addresses.push(address + 4 * count * row);
      for (let lane = 0; lane < 2 * GROUP; lane++) {
        const column = 2 * (GROUP * group + (lane % GROUP)) + Math.floor(lane / GROUP);
        weights.push(
          column >= 2 * templates ? 0 : mix ? mix.values[row * mix.columns + column] : +(column === row),
        );
      }
    }
  }
  const rows = kernel.allocate(4 * addresses.length);
  new Uint32Array(kernel.buffer(), rows, addresses.length).set(addresses);
  return [rows, storeFloats(kernel, weights), addresses.length];
}

export function createReconstruction(bank: SubBank, bench: Bench, excerptS?: number): Reconstruction {
  const { kernel, dataHz } = bench;
  const geometry = geometryOf(bank, excerptS);
  const { ratesHz } = geometry;
  const frame = frameRanges(geometry);
  const stages = ratesHz.map((rateHz, stage) => {
    const count = frame[stage][1] - frame[stage][0];
    const outputs = bank.slices
      .filter((slice) => slice.rateHz === rateHz)
      .map((slice, index) => ({
        slice,
        count,
        address: bench.scratch(`basis ${rateHz} ${index}`, 4 * count * slice.basis.rows),
        correlator: createCorrelator(slice.basis, count, bench.fftOf),
      }));
    const ratio = rateHz / (ratesHz[stage + 1] ?? Infinity);
    const groupCount = Math.ceil(bank.templates.length / GROUP);
    return {
      outputs,
      ratio,
      taps: storeFloats(kernel, sincTaps(INTERPOLATION_TAPS, ratio, 1, 1)),
      terms: Array.from({ length: groupCount }, (_, group) =>
        storeTerms(kernel, outputs, group, bank.templates.length),
      ),
      snr: bench.scratch(
        `snr ${stage % 2}`,
        64 * (PIECE_SAMPLES + 2 * geometry.margin + 4 * INTERPOLATION_TAPS),
      ),
    };
  });

  return {
    geometry,
    correlate(data, origin) {
      stages.forEach(({ outputs }, stage) => {
        for (const { slice, count, address, correlator } of outputs) {
          const window = sliceWindow(slice, frame[stage], dataHz);
          const samples = bench.decimatorTo(slice.rateHz).apply(data, origin + window.position, window.count);
          correlator(samples, kernel.float32(address, count * slice.basis.rows));
        }
      });
    },
    snrOf(group, piece) {
      const ranges = rangesFor(geometry, piece);
      for (let stage = stages.length - 1; stage >= 0; stage--) {
        const { snr, terms, ratio, taps } = stages[stage];
        const [first, end] = ranges[stage];
        const interpolation = [
          stages[stage + 1]?.snr ?? 0,
          ratio,
          ((first % ratio) + ratio) % ratio,
          taps,
          INTERPOLATION_TAPS,
        ];
        kernel.call.reconstruct(snr, end - first, ...terms[group], first - frame[stage][0], ...interpolation);
      }
      return stages[0].snr;
    },
  };
}
