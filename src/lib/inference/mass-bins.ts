/** Bins of mass. */
import type { RankedInjection } from './sensitive-volume.js';

export type MassBinKind = 'Chirp_Mass' | 'Total_Mass' | 'Component_Mass' | 'Mass1_Mass2' | 'BNS_BBH';

export interface MassBin {
  /** Such as `mchirp 1..2`. */
  readonly name: string;
  /** The range of the mass; in two dimensions, of the heavier and then of the lighter. */
  readonly ranges: readonly (readonly [number, number])[];
  holds(this: void, injection: RankedInjection): boolean;
}

/** Bins are [low, high). In two dimensions a pair of masses is in one cell, whichever is called mass1. */
export function massBins(kind: MassBinKind, edges: readonly number[]): MassBin[] {
  type Range = readonly [number, number];
  const ranges = edges.slice(1).map((high, bin): Range => [edges[bin], high]);
  const within = (mass: number, [low, high]: Range): boolean => mass >= low && mass < high;
  const pair = (
    heavy: Range,
    light: Range,
    name = `masses ${heavy.join('..')} and ${light.join('..')}`,
  ): MassBin => ({
    name,
    ranges: [heavy, light],
    holds: ({ mass1, mass2 }) =>
      within(Math.max(mass1, mass2), heavy) && within(Math.min(mass1, mass2), light),
  });
  const along = (name: string, mass: (injection: RankedInjection) => number): MassBin[] =>
    ranges.map((range) => ({
      name: `${name} ${range.join('..')}`,
      ranges: [range],
      holds: (injection) => within(mass(injection), range),
    }));
  switch (kind) {
    case 'Chirp_Mass':
      return along('mchirp', ({ mchirp }) => mchirp);
    case 'Total_Mass':
      return along('mtotal', ({ mass1, mass2 }) => mass1 + mass2);
    case 'Component_Mass':
      return along('mass1', ({ mass1 }) => mass1);
    case 'Mass1_Mass2':
      return ranges.flatMap((heavy, bin) => ranges.slice(0, bin + 1).map((light) => pair(heavy, light)));
    case 'BNS_BBH': {
      const [stars, , holes] = ranges;
      return [pair(stars, stars, 'BNS'), pair(holes, stars, 'NSBH'), pair(holes, holes, 'BBH')];
    }
  }
}
