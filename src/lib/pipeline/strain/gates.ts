/** Autogating as gw-whiten runs it: how the copy is whitened, and how the gates are reported. */
import { detail, note, warn } from '../../log.js';
import { type Gate, autogate } from '../../signal/autogate.js';
import { isGap, peekFirst } from '../../signal/blocks.js';
import { type FftLayout, fftLayout } from '../../signal/periodogram.js';
import type { Series } from '../../signal/series.js';
import { formatGps, gpsToSeconds } from '../../time/gps.js';

export interface GateSearch {
  threshold: number;
  widthS: number;
  lowHz: number;
  /** The fixed PSD on these bins, if there is one. */
  psdFor?: (first: Series, layout: FftLayout) => Promise<Float64Array>;
  onGate(gate: Gate): void;
}

const GATES_LISTED = 10;
/** Real glitches take far less of the time than this. */
const SUSPICIOUS_SHARE = 0.1;

/** The copy is always whitened in one way, so that the PSD and the whitened data get the same gates. */
export async function* withAutogates(
  strain: AsyncGenerator<Series>,
  search: GateSearch,
): AsyncGenerator<Series> {
  const { threshold, widthS, lowHz } = search;
  const [first, blocks] = await peekFirst(strain);
  const layout = fftLayout(Math.round(first.rateHz), 8);
  const psd = await search.psdFor?.(first, layout);
  const averaging = { averageSamples: 32, medianSamples: 9 };
  const whitening = { ...averaging, layout, psd, isRunning: !psd, lowHz, expandGaps: false, isDouble: false };
  let [count, gatedS, keptS] = [0, 0, 0];
  function report(gate: Gate): void {
    const [start, end] = gate.segment;
    gatedS += gpsToSeconds(end - start);
    (++count <= GATES_LISTED ? note : detail)(
      `gated ${formatGps(start)} to ${formatGps(end)}: the whitened data reach ${Number(gate.peak.toPrecision(3))}`,
    );
    if (count === GATES_LISTED + 1) note('there are more gates; -v or --gates-output lists them all');
    search.onGate(gate);
  }
  for await (const block of autogate(blocks, { threshold, widthS, whitening, report })) {
    if (!isGap(block)) keptS += block.samples.length / block.rateHz;
    yield block;
  }
  const share = gatedS / (gatedS + keptS);
  if (share > SUSPICIOUS_SHARE)
    warn(
      `${Math.round(100 * share)}% of the data were gated; raise --autogate${psd ? ', or check the PSD' : ''}`,
    );
}
