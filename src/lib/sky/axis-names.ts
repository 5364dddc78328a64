/** The column names by which sky coordinates are known. */
import { looseName } from '../tables/fields.js';

/** Longitude and latitude are sim_inspiral's names. */
export const SKY_NAMES = [
  ['ra', 'ra_deg', 'right_ascension', 'RAJ2000', 'longitude'],
  ['dec', 'dec_deg', 'declination', 'DEJ2000', 'latitude'],
  ['distance', 'luminosity_distance', 'luminosity_distance_Mpc', 'distance_Mpc', 'dist'],
];

/** 0 for ra, 1 for dec, 2 for distance, -1 for any other name. */
export function skyAxisOf(name: string): number {
  return SKY_NAMES.findIndex((names) => names.some((known) => looseName(known) === looseName(name)));
}

/** Whether the name of an angle says that it is in degrees. */
export function isInDegrees(name: string): boolean {
  return /(deg|j2000)$/.test(looseName(name));
}
