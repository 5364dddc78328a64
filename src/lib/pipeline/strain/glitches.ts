/** Glitches added to strain, with a table of them. */
import { Failure } from '../../errors.js';
import { psdOnBins } from '../../formats/psd.js';
import { checkLimit } from '../../limits.js';
import { detail, warn } from '../../log.js';
import { type Blocks, endOf, isGap } from '../../signal/blocks.js';
import {
  GLITCH_REACH_S,
  GLITCH_SPAN_S,
  type Glitch,
  type GlitchDraw,
  glitchSamples,
  glitchesInSpan,
  renderGlitch,
} from '../../signal/glitches.js';
import { addWaves } from '../../signal/injection.js';
import type { Series, Spectrum } from '../../signal/series.js';
import { gpsCell } from '../../tables/cell.js';
import { type Rows, rowsFromRecords } from '../../tables/rows.js';
import { gpsFromSeconds, gpsToSeconds } from '../../time/gps.js';

export interface GlitchModel extends GlitchDraw {
  /** On the bins that `renderGlitch` takes. */
  psd: Float64Array;
}

/** Fits the draw to the band that the PSD and the sample rate leave. */
export function glitchModel(
  draw: Omit<GlitchDraw, 'bandHz'>,
  given: Spectrum,
  rateHz: number,
  file: string,
): GlitchModel {
  const size = glitchSamples(rateHz);
  checkLimit('FFT', size);
  const psd = psdOnBins(given, rateHz / size, size / 2 + 1, file);
  const isKnown = (value: number): boolean => value > 0;
  const lowHz = (1.25 * Math.max(1, psd.findIndex(isKnown)) * rateHz) / size;
  const highHz = (0.6 * psd.findLastIndex(isKnown) * rateHz) / size;
  if (highHz < Math.max(lowHz, 20))
    throw new Failure('the PSD and the sample rate leave no band above 20 Hz for glitches; check both', file);
  return { ...draw, psd, bandHz: [lowHz, highHz] };
}

/** Pairs each block with the glitches that reach into it, and lists those that peak in it. */
export async function* withGlitches(
  blocks: Blocks,
  model: GlitchModel,
  added: Glitch[],
): AsyncGenerator<[Series, Glitch[]]> {
  const reach = gpsFromSeconds(GLITCH_REACH_S);
  let spans = new Map<number, Glitch[]>();
  for await (const block of blocks) {
    const [from, to] = [block.start - reach, endOf(block) + reach];
    const [first, last] = [from, to].map((time) => Math.floor(gpsToSeconds(time) / GLITCH_SPAN_S));
    const numbers = isGap(block) ? [] : Array.from({ length: last - first + 1 }, (_, step) => first + step);
    spans = new Map(numbers.map((span) => [span, spans.get(span) ?? glitchesInSpan(model, span)]));
    const present = [...spans.values()].flat().filter(({ time }) => time > from && time < to);
    added.push(...present.filter(({ time }) => time >= block.start && time < endOf(block)));
    yield [block, present];
  }
  if (added.length === 0) warn('no glitch falls in the strain; raise --rate');
  else detail(`${added.length} glitches fall in the strain`);
}

export function addGlitches(
  pairs: AsyncIterable<[Series, Glitch[]]>,
  { psd }: GlitchModel,
): AsyncGenerator<Series> {
  return addWaves(pairs, (glitch, grid) => renderGlitch(glitch, grid, psd));
}

export function glitchRows(glitches: readonly Glitch[], ifo: string): Rows {
  return rowsFromRecords(
    glitches.map(({ time, kind, snr, frequencyHz, q, durationS, phase }) => ({
      ifo,
      time: gpsCell(time),
      kind,
      snr,
      frequency: frequencyHz,
      q: q ?? null,
      duration: durationS ?? null,
      phase,
    })),
  );
}
