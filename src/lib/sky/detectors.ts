/** Detector positions and antenna patterns. */
import { Failure, quote } from '../errors.js';
import { SPEED_OF_LIGHT_M_S } from '../numeric/constants.js';

type Vector = readonly [number, number, number];

/** In Earth-fixed coordinates; the arms are unit vectors. */
export interface Detector {
  readonly vertexM: Vector;
  readonly xArm: Vector;
  readonly yArm: Vector;
}

/** Equatorial coordinates, in radians. */
export interface SkyPosition {
  readonly ra: number;
  readonly dec: number;
}

const HANFORD: Detector = {
  vertexM: [-2161414.92636, -3834695.17889, 4600350.22664],
  xArm: [-0.22389266154, 0.79983062746, 0.55690487831],
  yArm: [-0.91397818574, 0.02609403989, -0.40492342125],
};

/** The surveyed values that LAL uses. */
export const DETECTORS: Readonly<Record<string, Detector>> = {
  H1: HANFORD,
  H2: HANFORD,
  L1: {
    vertexM: [-74276.0447238, -5496283.71971, 3224257.01744],
    xArm: [-0.95457412153, -0.1415807734, -0.26218911324],
    yArm: [0.29774156894, -0.48791033647, -0.82054461286],
  },
  V1: {
    vertexM: [4546374.099, 842989.697626, 4378576.96241],
    xArm: [-0.70045821479, 0.20848948619, 0.68256166277],
    yArm: [-0.05379255368, -0.96908180549, 0.24080451708],
  },
  K1: {
    vertexM: [-3777336.024, 3484898.411, 3765313.697],
    xArm: [-0.375904, -0.8361583, 0.3994189],
    yArm: [0.7164378, 0.01114076, 0.697562],
  },
  G1: {
    vertexM: [3856309.94926, 666598.956317, 5019641.41725],
    xArm: [-0.44530676905, 0.8665135413, 0.22551311312],
    yArm: [-0.62605756776, -0.55218609524, 0.55058372486],
  },
};

export function detectorNamed(ifo: string): Detector {
  if (Object.hasOwn(DETECTORS, ifo)) return DETECTORS[ifo];
  throw new Failure(
    `${quote(ifo)} is not a known detector; name one of ${Object.keys(DETECTORS).join(', ')}`,
  );
}

/** East of Greenwich. */
export function longitudeRad({ vertexM }: Detector): number {
  return Math.atan2(vertexM[1], vertexM[0]);
}

function dot(a: Vector, b: Vector): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/** The strain is plus h+ + cross hx, for waves much longer than the arms. `gmstRad` is from time/sidereal.ts. */
export function antennaPattern(
  { xArm, yArm }: Detector,
  { ra, dec }: SkyPosition,
  polarizationRad: number,
  gmstRad: number,
): { plus: number; cross: number } {
  const hourAngle = gmstRad - ra;
  const west: Vector = [-Math.sin(hourAngle), -Math.cos(hourAngle), 0];
  const north: Vector = [
    -Math.sin(dec) * Math.cos(hourAngle),
    Math.sin(dec) * Math.sin(hourAngle),
    Math.cos(dec),
  ];
  const [cos, sin] = [Math.cos(polarizationRad), Math.sin(polarizationRad)];
  // Each arm along the wave's own axes X and Y; with D = (xx - yy)/2, F+ = XDX - YDY and Fx = 2 XDY.
  const [[xX, xY], [yX, yY]] = [xArm, yArm].map((arm) => [
    dot(arm, west) * cos + dot(arm, north) * sin,
    dot(arm, north) * cos - dot(arm, west) * sin,
  ]);
  return { plus: (xX ** 2 - xY ** 2 - yX ** 2 + yY ** 2) / 2, cross: xX * xY - yX * yY };
}

/** Arrival at the detector less arrival at the centre of the Earth. */
export function geocentreDelayS({ vertexM }: Detector, { ra, dec }: SkyPosition, gmstRad: number): number {
  const hourAngle = gmstRad - ra;
  const toSource: Vector = [
    Math.cos(dec) * Math.cos(hourAngle),
    -Math.cos(dec) * Math.sin(hourAngle),
    Math.sin(dec),
  ];
  return -dot(toSource, vertexM) / SPEED_OF_LIGHT_M_S;
}
