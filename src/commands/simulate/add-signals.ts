import { SNR_STEP_HZ } from '../../lib/signal/horizon.js';
import type { Job } from '../../lib/cli/job.js';
import { strainOf } from '../../lib/cli/strain-options.js';
import { Failure, UsageError, locate } from '../../lib/errors.js';
import { INJECTION_TABLE, type InjectionRow, injectionsOf } from '../../lib/formats/injections.js';
import { psdOnBins, readPsd } from '../../lib/formats/psd.js';
import { openInput, readItems } from '../../lib/formats/registry.js';
import { STRAIN_WRITERS } from '../../lib/formats/strain/write.js';
import { detail, warn } from '../../lib/log.js';
import { checkLimit } from '../../lib/limits.js';
import { countFinite } from '../../lib/numeric/arrays.js';
import { isGap, peekFirst, samplesUntil } from '../../lib/signal/blocks.js';
import {
  type Signal,
  inject,
  optimalSnr,
  signalIn,
  topFrequencyHz,
  withSignals,
} from '../../lib/signal/injection.js';
import type { Series, Spectrum } from '../../lib/signal/series.js';
import { detectorNamed } from '../../lib/sky/detectors.js';
import { cellToText, gpsCell } from '../../lib/tables/cell.js';
import { type Rows, rowsFromRecords } from '../../lib/tables/rows.js';
import { gpsToSeconds } from '../../lib/time/gps.js';
import type { InjectOptions } from './inject.js';

async function readInjections({
  injections: path,
  approximant,
  fLower,
}: InjectOptions): Promise<InjectionRow[]> {
  const input = await openInput(path, { tables: [INJECTION_TABLE] });
  const batches: InjectionRow[][] = [];
  let count = 0;
  for await (const item of readItems(input)) {
    if (item.kind === 'table' && item.name === INJECTION_TABLE) batches.push([]);
    if (item.kind !== 'rows' || (item.table ?? INJECTION_TABLE) !== INJECTION_TABLE) continue;
    batches.push(injectionsOf(item, { approximant, fLowerHz: fLower }, count));
    count += item.length;
  }
  if (batches.length === 0)
    throw new Failure('holds no sim_inspiral table; make one with gw-simulate injections', input.name);
  return batches.flat();
}

async function psdForSnrs(path: string, ifo: string, rateHz: number): Promise<Spectrum> {
  const given = await readPsd(path, ifo);
  const deltaFHz = Math.min(given.deltaFHz, SNR_STEP_HZ);
  return {
    ...given,
    f0Hz: 0,
    deltaFHz,
    values: psdOnBins(given, deltaFHz, Math.floor(rateHz / 2 / deltaFHz) + 1, path),
  };
}

/** Passes the pairs on, and counts for each signal the usable samples that it lies in. */
async function* counted(
  pairs: AsyncIterable<[Series, Signal[]]>,
  counts: Map<Signal, number>,
): AsyncGenerator<[Series, Signal[]]> {
  for await (const [block, present] of pairs) {
    for (const signal of isGap(block) ? [] : present) {
      const injection = signal.injection as InjectionRow;
      checkLimit('FFT', Math.ceil(gpsToSeconds(signal.end - signal.start) * block.rateHz), injection.place);
      if (topFrequencyHz(injection, block.rateHz) <= injection.fLowerHz)
        warn('the signal ends below its f_lower, so next to nothing is added', injection.place);
      const covered = block.samples.subarray(
        samplesUntil(block, signal.start),
        samplesUntil(block, signal.end),
      );
      counts.set(signal, (counts.get(signal) ?? 0) + countFinite(covered));
    }
    yield [block, present];
  }
}

export async function addSignals(job: Job, options: InjectOptions): Promise<void> {
  const { emit, report } = options;
  if ((emit === 'snr' || report !== undefined) !== (options.psd !== undefined)) {
    throw new UsageError('--psd goes with --emit snr or --report; give both or neither');
  }
  if (report === '-') throw new UsageError('--report needs a file; --emit snr writes to stdout');
  const reporter = job.withOutput(report ?? '-');
  reporter.outputFormat();
  const injections = await readInjections(options);
  const [first, blocks] = await peekFirst(strainOf(job, options));
  const { rateHz, fields } = first;
  if (fields.whitened) throw new Failure('the strain is whitened already; inject before gw-whiten');
  const ifo = cellToText(fields.ifo);
  if (!ifo) throw new Failure('the strain names no detector; give --ifo');
  const detector = detectorNamed(ifo);
  const psd = options.psd === undefined ? undefined : await psdForSnrs(options.psd, ifo, rateHz);
  const signals = injections.map((injection) => {
    try {
      return signalIn(detector, injection);
    } catch (error) {
      throw locate(error, injection.place ?? options.injections);
    }
  });
  const counts = new Map<Signal, number>();
  const pairs = counted(withSignals(blocks, signals), counts);

  function snrRows(): Rows {
    const records = signals
      .filter((signal) => counts.get(signal))
      .map((signal) => ({
        simulation_id: (signal.injection as InjectionRow).id,
        ifo,
        end_time: gpsCell(signal.time),
        eff_distance: signal.effectiveDistanceMpc,
        optimal_snr: optimalSnr(signal, psd!, rateHz),
        complete: counts.get(signal)! >= gpsToSeconds(signal.end - signal.start) * rateHz - 2,
      }));
    return rowsFromRecords(records);
  }

  async function finish(): Promise<void> {
    if (counts.size === 0) warn('none of the injections falls in the strain', options.injections);
    detail(`${counts.size} of ${signals.length} injections fall in the strain`);
    if (report !== undefined) await reporter.write([snrRows()]);
  }

  async function* injected(): AsyncGenerator<Series> {
    yield* inject(pairs);
    await finish();
  }

  if (emit === 'strain') return job.write(injected(), { writers: STRAIN_WRITERS });
  while (!(await pairs.next()).done);
  await finish();
  await job.write([snrRows()]);
}
