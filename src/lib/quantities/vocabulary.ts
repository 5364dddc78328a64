/** Each quantity that gwkit knows by name, stated once. The table of names in gwkit(7) is made from this. */

export interface Quantity {
  /**
   * Its other names, best first. Case, spaces, `_` and `-` never matter, so mass1 is also mass_1. A name after `~` is
   * a stand-in: nearly or usually this quantity, and taken only by a command that needs it and finds nothing better.
   */
  readonly names?: string;
  /** Its names in other units, each with that unit and its size in ours. */
  readonly converted?: Readonly<Record<string, readonly [unit: string, size: number]>>;
  readonly label: string;
  readonly unit?: string;
  /** It is usually drawn on a log axis. */
  readonly log?: boolean;
  /** As a ranking statistic, less is louder. */
  readonly lessIsLouder?: boolean;
}

const DEGREES = ['degrees', Math.PI / 180] as const;

const mass = (label: string, names?: string): Quantity => ({ label, names, unit: 'Msun' });
const angle = (label: string, names?: string): Quantity => ({ label, names, unit: 'rad' });
const hertz = (label: string, names?: string): Quantity => ({ label, names, unit: 'Hz', log: true });

function spin(body: number, axis: string): Quantity {
  const along = axis === 'z' ? ` a${body}z ~chi${body} ~spin${body}` : '';
  return { label: `Spin ${body}, ${axis} component`, names: `s${body}${axis} chi${body}${axis}${along}` };
}

function edge(label: string, words: string[], others: string): Quantity {
  const forms = words.map((word) => `${word} ${word}_time gps_${word} ${word}_gps t_${word} segment_${word}`);
  return { label, names: `${forms.join(' ')} ${others}`.replace(/^\S+ /, '').replace(/\S+/g, '~$&') };
}

// prettier-ignore
export const VOCABULARY = {
  // A mass in the source frame is never a name of one in the detector frame.
  mass1: mass('Mass 1', 'm1 mass1_det m1_det mass1_detector m1_detector m1_detector_frame_Msun'),
  mass2: mass('Mass 2', 'm2 mass2_det m2_det mass2_detector m2_detector m2_detector_frame_Msun'),
  mchirp: mass('Chirp mass', 'chirp_mass mc'),
  mtotal: mass('Total mass', 'total_mass mtot'),
  mass1_source: mass('Source-frame mass 1', 'm1_source m1_src srcmass1'),
  mass2_source: mass('Source-frame mass 2', 'm2_source m2_src srcmass2'),
  mchirp_source: mass('Source-frame chirp mass', 'chirp_mass_source mc_source srcmchirp'),
  mtotal_source: mass('Source-frame total mass', 'total_mass_source'),
  mass: mass('Mass', '~m'),
  mass_ratio: { label: 'Mass ratio', names: '~q' },
  eta: { label: 'Symmetric mass ratio', names: 'symmetric_mass_ratio' },
  spin1x: spin(1, 'x'), spin1y: spin(1, 'y'), spin1z: spin(1, 'z'),
  spin2x: spin(2, 'x'), spin2y: spin(2, 'y'), spin2z: spin(2, 'z'),
  a1: { label: 'Spin magnitude 1', names: 'spin1_a spin1_magnitude a_spin1' },
  a2: { label: 'Spin magnitude 2', names: 'spin2_a spin2_magnitude a_spin2' },
  tilt1: angle('Spin tilt 1', 'spin1_polar spin1_polar_angle tilt_spin1'),
  tilt2: angle('Spin tilt 2', 'spin2_polar spin2_polar_angle tilt_spin2'),
  cos_tilt1: { label: 'Cosine of spin tilt 1' },
  cos_tilt2: { label: 'Cosine of spin tilt 2' },
  azimuth1: angle('Spin azimuth 1', 'spin1_azimuthal spin1_azimuthal_angle'),
  azimuth2: angle('Spin azimuth 2', 'spin2_azimuthal spin2_azimuthal_angle'),
  chi_eff: { label: 'Effective spin' },
  chi_p: { label: 'Precessing spin' },

  distance: {
    label: 'Distance', unit: 'Mpc', names: 'luminosity_distance luminosity_distance_Mpc distance_Mpc distmpc dist d_L lum_dist dL_Mpc',
    converted: { luminosity_distance_Gpc: ['Gpc', 1000], distance_Gpc: ['Gpc', 1000], distance_kpc: ['kpc', 1e-3] },
  },
  eff_distance: { label: 'Effective distance', unit: 'Mpc', names: 'effective_distance eff_dist' },
  redshift: { label: 'Redshift', names: '~z' },
  ra: { ...angle('Right ascension', 'right_ascension longitude ra_hms'), converted: { ra_deg: DEGREES, RAJ2000: DEGREES, 'RA(J2000)': DEGREES } },
  dec: { ...angle('Declination', 'declination latitude dec_dms'), converted: { dec_deg: DEGREES, DEJ2000: DEGREES, DECJ2000: DEGREES, 'Dec(J2000)': DEGREES } },
  // The angle to the total angular momentum is the inclination unless the spins precess.
  inclination: angle('Inclination', 'iota incl ~theta_jn'),
  theta_jn: angle('Inclination'),
  polarization: angle('Polarization', 'polarisation psi'),
  coa_phase: angle('Coalescence phase', '~phase'),
  waveform: { label: 'Waveform', names: 'approximant' },
  f_lower: { label: 'Lowest frequency', unit: 'Hz', names: 'f_low' },
  f_final: { label: 'Highest frequency', unit: 'Hz' },
  template_id: { label: 'Template', names: '~Gamma0' },

  time: {
    label: 'Time',
    names: '~geocent_end_time ~end_time ~peak_time gps_time gps ~peak ~start_time ~geocent_time ~tc ~trigger_time ~t_0 ~time_geocenter',
  },
  geocent_end_time: { label: 'Time at the geocentre', names: 'tc geocent_time time_geocenter ~time ~gps_time ~gps' },
  start: edge('Start', ['start', 'begin'], 'gps_start_time from'),
  end: edge('End', ['end', 'stop'], 'gps_end_time gps_stop_time to'),
  duration: { label: 'Duration', unit: 's', names: '~length dur' },
  ifo: { label: 'Detector', names: '~ifos ~instruments instrument detector ~detectors' },
  // In LIGO_LW, instruments are all that were on, and ifos those that took part.
  ifos: { label: 'Detectors', names: 'detectors ~instruments' },
  event: { label: 'Event', names: '~label' },
  grb: { label: 'External trigger', names: '~event_number_grb ~name' },
  // A burst is timed by its start, so these come before an end or a peak time.
  grb_time: { label: 'Time of an external trigger', names: '~time ~start_time ~gps_time ~gps ~trigger_time' },

  snr: { label: 'Signal-to-noise ratio' },
  chisq: { label: 'χ²' },
  far: { ...hertz('False-alarm rate', '~combined_far ~false_alarm_rate'), lessIsLouder: true },
  // Pipelines differ: some count these per second and some per year.
  combined_far: { label: 'False-alarm rate', log: true, lessIsLouder: true },
  false_alarm_rate: { label: 'False-alarm rate', log: true, lessIsLouder: true },
  ifar: { label: 'Inverse false-alarm rate', unit: 'yr', log: true },
  fap: { label: 'False-alarm probability', names: 'false_alarm_probability', log: true, lessIsLouder: true },
  p_value: { label: 'p-value', lessIsLouder: true },
  p_astro: { label: 'Probability of astrophysical origin' },
  found: { label: 'Found', names: 'is_found detected' },
  weight: { label: 'Weight', names: 'weights mixture_weight decimation_factor' },
  log_weight: { label: 'Logarithm of the weight', names: 'log_weights ln_weight ln_weights' },
  cov: { label: 'Covariance', names: 'covariance' },
  density: { label: 'Probability density', names: 'pdf ~rate_density' },
  log_density: { label: 'Logarithm of the density', names: 'ln_density log_pdf ln_pdf' },

  frequency: hertz('Frequency', 'freq ~f'),
  central_freq: hertz('Central frequency'),
  peak_frequency: hertz('Peak frequency'),
  bandwidth: { label: 'Bandwidth', unit: 'Hz' },
  template_duration: { label: 'Template duration', unit: 's', log: true },
  livetime: { label: 'Livetime', unit: 's' },
  horizon_mpc: { label: 'Horizon distance', unit: 'Mpc' },
  range_mpc: { label: 'Range', unit: 'Mpc', names: 'range' },
  volume: { label: 'Sensitive volume', unit: 'Mpc^3' },
  vt: { label: 'Sensitive volume × time' },
  vt_error: { label: 'Error of the volume × time', names: '~mc_error' },
  efficiency: { label: 'Efficiency' },
  rate: { label: 'Rate' },
  rate_density: { label: 'Differential rate' },
  probability: { label: 'Probability' },
  signals: { label: 'Number of signals' },
  match: { label: 'Match' },
  fitting_factor: { label: 'Fitting factor' },
  level: { label: 'Credible level' },
  area: { label: 'Area' },
} satisfies Record<string, Quantity>;

export type QuantityName = keyof typeof VOCABULARY;

export { ABSENT_WORDS } from '../tables/cell.js';

/** In any case. The numbers 1 and 0 serve too. */
export const TRUE_WORDS = ['true', 't', 'yes', 'y', 'found'];
export const FALSE_WORDS = ['false', 'f', 'no', 'n', 'missed'];
