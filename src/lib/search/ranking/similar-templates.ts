/** Sums over similar templates, which respond to noise in similar ways. */
import { chirpMass } from '../../waveforms/binary.js';
import type { Templates } from '../coinc/triggers.js';
import { type SmoothingAxis, cellCount, smoothGrid } from './grid.js';

export const chirpMasses = ({ mass1, mass2 }: Templates): Float64Array =>
  mass1.map((m1, at) => chirpMass({ mass1: m1, mass2: mass2[at] }));

/** ln(chirp time), effective spin and symmetric mass ratio, in the widths of PyCBC's O3 search. */
function coordinates(templates: Templates): Float64Array[] {
  const { mass1, mass2, spin1z, spin2z } = templates;
  return [
    chirpMasses(templates).map((mchirp) => ((-5 / 3) * Math.log(mchirp)) / 0.4),
    mass1.map((m1, at) => (m1 * spin1z[at] + mass2[at] * spin2z[at]) / (m1 + mass2[at]) / 0.2),
    mass1.map((m1, at) => (m1 * mass2[at]) / (m1 + mass2[at]) ** 2 / 0.08),
  ];
}

const BINS_PER_WIDTH = 5;
const MAX_BINS = 200;

/** For each template, the sum over all templates with a weight that falls from 1 with distance. */
export type NeighbourSum = (values: Float64Array) => Float64Array;

/** Undefined if the templates have no masses. The cost is linear in their number. */
export function createNeighbourSum(templates: Templates): NeighbourSum | undefined {
  const cells = new Int32Array(templates.id.length);
  const axes: SmoothingAxis[] = [];
  for (const places of coordinates(templates)) {
    if (places.length === 0 || !places.every(Number.isFinite)) continue;
    const [least, most] = [places.reduce((a, b) => Math.min(a, b)), places.reduce((a, b) => Math.max(a, b))];
    const width = Math.min(BINS_PER_WIDTH, MAX_BINS / (most - least));
    const bins = Math.round((most - least) * width) + 1;
    places.forEach((place, at) => (cells[at] = cells[at] * bins + Math.round((place - least) * width)));
    axes.push({ bins, width });
  }
  if (axes.length === 0) return undefined;
  return (values) => {
    const grid = new Float64Array(cellCount(axes));
    values.forEach((value, at) => (grid[cells[at]] += value));
    const smoothed = smoothGrid(grid, axes);
    return values.map((_, at) => smoothed[cells[at]]);
  };
}
