/** Injection tables, and their signals added to strain with a report of each. */
import { Failure, locate } from '../../errors.js';
import * as table from '../../formats/injections.js';
import { psdOnBins } from '../../formats/psd.js';
import { readItems } from '../../formats/registry.js';
import type { Input, Writer } from '../../formats/stream.js';
import { checkLimit } from '../../limits.js';
import { detail, warn } from '../../log.js';
import { countFinite } from '../../numeric/arrays.js';
import { type Blocks, isGap, samplesUntil } from '../../signal/blocks.js';
import { SNR_STEP_HZ } from '../../signal/horizon.js';
import {
  type Injection,
  type DetectorSignal,
  optimalSnr,
  signalIn,
  topFrequencyHz,
  withSignals,
} from '../../signal/injection.js';
import type { Series, Spectrum } from '../../signal/series.js';
import { detectorNamed } from '../../sky/detectors.js';
import { type Fields, gpsCell } from '../../tables/cell.js';
import { type Rows, rowsFromRecords } from '../../tables/rows.js';
import { gpsToSeconds } from '../../time/gps.js';

const BATCH_ROWS = 1024;

export const INJECTION_WRITERS: Record<string, Writer> = {
  xml: async (items) =>
    (await import('../../formats/ligolw/write.js')).writeLigolw(table.injectionDocument(items)),
};

export function* injectionRows(injections: Iterable<Injection>): Generator<Rows> {
  const records: Fields[] = [];
  let id = 0;
  for (const injection of injections) {
    records.push(table.injectionRecord(injection, id++));
    if (records.length === BATCH_ROWS) yield rowsFromRecords(records.splice(0), table.INJECTION_TABLE);
  }
  if (records.length > 0) yield rowsFromRecords(records, table.INJECTION_TABLE);
}

export async function readInjections(
  input: Input,
  overrides: table.Overrides,
  usualTable = table.INJECTION_TABLE,
): Promise<table.InjectionRow[]> {
  const name = input.options.table ?? usualTable;
  const batches: table.InjectionRow[][] = [];
  let count = 0;
  for await (const item of readItems(input)) {
    if (item.kind === 'table' && item.name === name) batches.push([]);
    if (item.kind !== 'rows' || (item.table ?? usualTable) !== name) continue;
    batches.push(table.injectionsOf(item, overrides, count));
    count += item.length;
  }
  if (batches.length === 0)
    throw new Failure(
      `contains no ${name} table; make one with ${name === 'sngl_inspiral' ? 'gw-filter' : 'gw-simulate injections'}`,
      input.name,
    );
  return batches.flat();
}

/** The PSD up to the data's Nyquist frequency, on bins fine enough to sum an SNR over. */
export function psdForSnrs(psd: Spectrum, rateHz: number, file: string): Spectrum {
  const deltaFHz = Math.min(psd.deltaFHz, SNR_STEP_HZ);
  const values = psdOnBins(psd, deltaFHz, Math.floor(rateHz / 2 / deltaFHz) + 1, file);
  return { ...psd, f0Hz: 0, deltaFHz, values };
}

/** For each signal, the number of usable samples that it has been found in. */
export type SignalCoverage = Map<DetectorSignal<table.InjectionRow>, number>;

export function signalsIn(
  ifo: string,
  injections: readonly table.InjectionRow[],
  file: string,
): SignalCoverage {
  const detector = detectorNamed(ifo);
  const coverage: SignalCoverage = new Map();
  for (const injection of injections) {
    if ((injection.seenBy ?? ifo) !== ifo) continue;
    try {
      coverage.set(signalIn(detector, injection), 0);
    } catch (error) {
      throw locate(error, injection.place ?? file);
    }
  }
  return coverage;
}

/** Pairs each block with the signals in it, and adds to their coverage. */
export async function* coverSignals(
  blocks: Blocks,
  coverage: SignalCoverage,
  file: string,
): AsyncGenerator<[Series, DetectorSignal[]]> {
  const reached = new Set<DetectorSignal>();
  for await (const [block, present] of withSignals(blocks, [...coverage.keys()])) {
    for (const signal of isGap(block) ? [] : present) {
      const { injection, start, end } = signal;
      checkLimit('FFT', Math.ceil(gpsToSeconds(end - start) * block.rateHz), injection.place);
      if (topFrequencyHz(injection, block.rateHz) <= injection.fLowerHz)
        warn('the signal ends below its f_lower, so almost nothing is added', injection.place);
      const covered = block.samples.subarray(samplesUntil(block, start), samplesUntil(block, end));
      coverage.set(signal, coverage.get(signal)! + countFinite(covered));
      reached.add(signal);
    }
    yield [block, present];
  }
  if (reached.size === 0) warn('none of the injections falls in the strain', file);
  detail(`${reached.size} of ${coverage.size} injections fall in the strain`);
}

export function snrRows(coverage: SignalCoverage, ifo: string, psd: Spectrum, rateHz: number): Rows {
  const found = [...coverage].filter(([, samples]) => samples > 0);
  return rowsFromRecords(
    found.map(([signal, samples]) => ({
      simulation_id: signal.injection.id,
      ifo,
      end_time: gpsCell(signal.time),
      eff_distance: signal.effectiveDistanceMpc,
      optimal_snr: optimalSnr(signal, psd, rateHz),
      complete: samples >= gpsToSeconds(signal.end - signal.start) * rateHz - 2,
    })),
  );
}
