/** Constants. The physical ones have LAL's values, so that results agree with it. */
export const SPEED_OF_LIGHT_M_S = 299792458;
export const SOLAR_MASS_S = 4.925490947641267e-6;
export const MEGAPARSEC_M = 3.085677581491367e22;
export const JULIAN_YEAR_S = 31557600;

/** Of 1.4 + 1.4 solar masses, at which chirp distance is distance. */
export const REFERENCE_CHIRP_MASS = 1.4 * 2 ** -0.2;

export const EULER_GAMMA = 0.5772156649015329;
