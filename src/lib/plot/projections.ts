/** The sky on a page, as astronomers draw it: north up and east to the left. Formulas: Snyder, USGS Paper 1395. */
import type { Direction } from '../sky/healpix.js';

export interface Projection {
  place(direction: Direction): [x: number, y: number];
  directionAt(x: number, y: number): Direction | undefined;
}

const { PI, sin, cos, asin, atan2, hypot } = Math;

export const wrapRa = (ra: number): number => ra - 2 * PI * Math.floor(ra / (2 * PI));

/** Equal-area, centred on 12h, within x from -2 to 2 and y from -1 to 1. */
export const MOLLWEIDE: Projection = {
  place({ ra, dec }) {
    let [low, high] = [-PI / 2, PI / 2];
    for (let step = 0; step < 24; step++) {
      const angle = (low + high) / 2;
      if (2 * angle + sin(2 * angle) < PI * sin(dec)) low = angle;
      else high = angle;
    }
    return [((PI - (ra === 2 * PI ? ra : wrapRa(ra))) * 2 * cos(low)) / PI, sin(low)];
  },
  directionAt(x, y) {
    if (!(hypot(x / 2, y) < 1)) return undefined;
    const angle = asin(y);
    return { ra: PI - (PI * x) / (2 * cos(angle)), dec: asin((2 * angle + sin(2 * angle)) / PI) };
  },
};

/** Lambert's azimuthal equal-area projection; the square from -1 to 1 reaches `radius` radians from the centre. */
export function azimuthal(centre: Direction, radius: number): Projection {
  const unit = 2 * sin(radius / 2);
  const [sinCentre, cosCentre] = [sin(centre.dec), cos(centre.dec)];
  return {
    place({ ra, dec }) {
      const along = cos(dec) * cos(ra - centre.ra);
      const stretch = Math.sqrt(2 / (1 + sinCentre * sin(dec) + cosCentre * along)) / unit;
      return [
        -stretch * cos(dec) * sin(ra - centre.ra),
        stretch * (cosCentre * sin(dec) - sinCentre * along),
      ];
    },
    directionAt(x, y) {
      const distance = hypot(x, y);
      if (distance === 0) return centre;
      const angle = 2 * asin((distance * unit) / 2);
      const [east, north] = [(-x / distance) * sin(angle), (y / distance) * sin(angle)];
      return {
        ra: wrapRa(centre.ra + atan2(east, cosCentre * cos(angle) - sinCentre * north)),
        dec: asin(Math.max(-1, Math.min(1, sinCentre * cos(angle) + cosCentre * north))),
      };
    },
  };
}
