import {
  type DistanceDraw,
  type RankedInjection,
  binnedVolume,
  distanceOfChirpDistance,
  efficiencyBins,
} from './sensitive-volume.js';

/** A blind part is worth a word if it could add this much to the volume. */
const NOTABLE_SHARE = 0.02;

/** What makes a volume too small without showing in its error. */
export function volumeDoubts(
  injections: RankedInjection[],
  threshold: number,
  edges: number[],
  draw: DistanceDraw | undefined,
): string[] {
  const said: string[] = [];
  const byDistance = injections.toSorted((a, b) => b.distanceMpc - a.distanceMpc);
  const farthest = byDistance.slice(0, Math.ceil(injections.length / 10));
  if (farthest.filter(({ loudness }) => loudness >= threshold).length > farthest.length / 4)
    said.push('many of the farthest injections are found, so the volume is too small; inject farther out');
  if (draw) {
    const cutOf = ({ mchirp }: RankedInjection): number =>
      draw.hasChirpLimits ? distanceOfChirpDistance(draw.maxMpc!, mchirp) : draw.maxMpc!;
    if (
      draw.maxMpc !== undefined &&
      injections.some((injection) => injection.distanceMpc > 1.001 * cutOf(injection))
    )
      said.push('some injections lie beyond --max-param; check it');
    return said;
  }
  if (byDistance.some(({ distanceMpc, loudness }) => distanceMpc >= edges.at(-1)! && loudness >= threshold))
    said.push('found injections lie beyond the last distance bin, so the volume is too small; add bins');
  const bins = efficiencyBins(injections, threshold, edges);
  const inner = bins.slice(0, bins.findLastIndex(({ found }) => found > 0) + 1);
  const unseen = inner
    .filter(({ found, missed }) => found + missed === 0)
    .map((bin) => ({ ...bin, efficiency: 1 }));
  const notable = NOTABLE_SHARE * binnedVolume(bins, false).volumeMpc3;
  if (inner.length > 0 && (4 / 3) * Math.PI * edges[0] ** 3 > notable)
    said.push(
      'what is nearer than the first distance bin counts as blind, so the volume is too small; start the bins nearer',
    );
  if (binnedVolume(unseen, false).volumeMpc3 > notable)
    said.push(
      'distance bins with no injection count as blind, so the volume is too small; use fewer, or --distribution',
    );
  return said;
}
