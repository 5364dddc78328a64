/** The sky on a page, as astronomers draw it: north up and east to the left. */
import { geoAzimuthalEqualArea } from '../../vendor/observable-plot.js';
import type { Direction } from '../sky/healpix.js';

export interface Projection {
  place(direction: Direction): [x: number, y: number];
  directionAt(x: number, y: number): Direction | undefined;
}

const { PI, sin, cos, asin, hypot } = Math;
export const DEGREE = PI / 180;

export const wrapRa = (ra: number): number => ra - 2 * PI * Math.floor(ra / (2 * PI));

/** Equal-area, centred on 12h, within x from -2 to 2 and y from -1 to 1. d3-geo lacks it; see Snyder, USGS Paper 1395. */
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
  // d3's x runs east and its y south, so a negative scale turns both.
  const projection = geoAzimuthalEqualArea()
    .rotate([-centre.ra / DEGREE, -centre.dec / DEGREE])
    .scale(-0.5 / sin(radius / 2))
    .translate([0, 0]);
  return {
    place: ({ ra, dec }) => projection([ra / DEGREE, dec / DEGREE]),
    directionAt(x, y) {
      const [ra, dec] = projection.invert([x, y]);
      return { ra: wrapRa(ra * DEGREE), dec: dec * DEGREE };
    },
  };
}
