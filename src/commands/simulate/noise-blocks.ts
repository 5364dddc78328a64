import { startProgress } from '../../lib/cli/progress.js';
import { UsageError } from '../../lib/errors.js';
import { psdOnBins, readPsd } from '../../lib/formats/psd.js';
import { ifoOfChannel } from '../../lib/formats/strain/choice.js';
import { yieldToEventLoop } from '../../lib/io/scratch.js';
import { filterSamples, noiseSamples } from '../../lib/signal/noise.js';
import type { Series } from '../../lib/signal/series.js';
import { cellToText } from '../../lib/tables/cell.js';
import { type Gps, sampleTime, splitGps } from '../../lib/time/gps.js';

interface Settings {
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

export async function* noiseBlocks(settings: Settings): AsyncGenerator<Series> {
  const { start, durationS, sampleRate: rateHz, channel, seed } = settings;
  const count = Math.round(durationS * rateHz);
  const [seconds, nanoseconds] = splitGps(start);
  const first = Math.round(seconds * rateHz + (nanoseconds * rateHz) / 1e9);
  if (count < 1) throw new UsageError('the span is shorter than one sample; give a longer --duration');
  if (!Number.isSafeInteger(Math.abs(first) + count))
    throw new UsageError('there are too many samples to number; lower --sample-rate');
  const named = settings.ifo ?? ifoOfChannel(channel);
  const given = await readPsd(settings.psd, named);
  const ifo = named ?? given.fields.ifo;
  const length = filterSamples(settings.filterLength, rateHz);
  const unscaled = psdOnBins(given, rateHz / length, length / 2 + 1, settings.psd);
  const psd = unscaled.map((value) => value * settings.scale ** 2);
  const hasVanished = settings.scale > 0 && !psd.some(Boolean) && unscaled.some(Boolean);
  if (hasVanished || psd.some((value) => !(value * rateHz < Infinity)))
    throw new UsageError("the noise's power is beyond the range of numbers; check --scale and the PSD");
  const progress = startProgress('noise', durationS, 's');
  let done = 0;
  for (const samples of noiseSamples({ psd, rateHz, seed, detector: cellToText(ifo) }, first, count)) {
    yield {
      kind: 'series',
      start: sampleTime(start, done, rateHz),
      rateHz,
      samples,
      fields: { ifo, channel, unit: 'strain' },
    };
    done += samples.length;
    progress.advance(samples.length / rateHz);
    await yieldToEventLoop();
  }
}
