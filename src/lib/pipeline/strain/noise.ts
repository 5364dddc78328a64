/** Coloured Gaussian noise as blocks of strain. */
import { UsageError } from '../../errors.js';
import { psdOnBins } from '../../formats/psd.js';
import { yieldToEventLoop } from '../../io/scratch.js';
import { filterSamples, noiseSamples } from '../../signal/noise.js';
import type { Series, Spectrum } from '../../signal/series.js';
import { cellToText } from '../../tables/cell.js';
import { type Gps, sampleTime, splitGps } from '../../time/gps.js';

export interface NoiseSettings {
  /** The PSD's file, for messages. */
  psd: string;
  ifo?: string;
  channel?: string;
  start: Gps;
  durationS: number;
  sampleRate: number;
  filterLength: number;
  scale: number;
  seed: number;
}

export async function* noiseBlocks(
  given: Spectrum,
  settings: NoiseSettings,
  onProgress: (seconds: number) => void,
): AsyncGenerator<Series> {
  const { start, durationS, sampleRate: rateHz, channel, seed } = settings;
  const count = Math.round(durationS * rateHz);
  const [seconds, nanoseconds] = splitGps(start);
  const first = Math.round(seconds * rateHz + (nanoseconds * rateHz) / 1e9);
  if (count < 1) throw new UsageError('the span is shorter than one sample; increase --duration');
  if (!Number.isSafeInteger(Math.abs(first) + count))
    throw new UsageError('there are too many samples to index; lower --sample-rate');
  const ifo = settings.ifo ?? given.fields.ifo;
  const length = filterSamples(settings.filterLength, rateHz);
  const unscaled = psdOnBins(given, rateHz / length, length / 2 + 1, settings.psd);
  const psd = unscaled.map((value) => value * settings.scale ** 2);
  const hasVanished = settings.scale > 0 && !psd.some(Boolean) && unscaled.some(Boolean);
  if (hasVanished || psd.some((value) => !(value * rateHz < Infinity)))
    throw new UsageError('the noise power is outside the floating-point range; check --scale and the PSD');
  let done = 0;
  for (const samples of noiseSamples({ psd, rateHz, seed, detector: cellToText(ifo) }, first, count)) {
    const fields = { ifo, channel, unit: 'strain' };
    yield { kind: 'series', start: sampleTime(start, done, rateHz), rateHz, samples, fields };
    done += samples.length;
    onProgress(samples.length / rateHz);
    await yieldToEventLoop();
  }
}
