/** How far each detector sees in a known direction, and the SNR thresholds that follow. */
import { type Detector, type SkyPosition, antennaPattern } from './detectors.js';

/** pylal's ranking, most sensitive first, with KAGRA after it. */
export const SENSITIVITY_ORDER = ['H1', 'L1', 'H2', 'V1', 'G1', 'K1'];

/** Detectors that the order does not name come last, alphabetically. */
export function sortBySensitivity(ifos: Iterable<string>, order: readonly string[]): string[] {
  const rank = (ifo: string): number => (order.includes(ifo) ? order.indexOf(ifo) : order.length);
  return [...new Set(ifos)].sort().sort((a, b) => rank(a) - rank(b));
}

/** sqrt(F+^2 + Fx^2): the horizon for a face-on binary in this direction over that overhead, whatever the polarization. */
export function directionalResponse(detector: Detector, position: SkyPosition, gmstRad: number): number {
  const { plus, cross } = antennaPattern(detector, position, 0, gmstRad);
  return Math.hypot(plus, cross);
}

/** A signal at threshold in the worst detector is best/worst times louder in the best, whose threshold can rise as much. */
export function detectorThresholds(horizons: readonly number[], least: number, most: number): number[] {
  const [worst, best] = [Math.min(...horizons), Math.max(...horizons)];
  const raised = best === worst ? least : Math.min(most, (least * best) / worst);
  return horizons.map((horizon) => (horizon === best ? raised : least));
}
