/** Names, units and numbers as they are printed on a picture. */
import { looseName } from '../tables/fields.js';

export interface Quantity {
  name: string;
  unit?: string;
  /** It is usually drawn on a log axis. */
  log?: boolean;
}

const SUN = 'M☉';

const KNOWN: [columns: string, name: string, unit?: string, log?: boolean][] = [
  ['frequency freq f', 'Frequency', 'Hz', true],
  ['central_freq', 'Central frequency', 'Hz', true],
  ['peak_frequency', 'Peak frequency', 'Hz', true],
  ['bandwidth', 'Bandwidth', 'Hz'],
  ['duration', 'Duration', 's'],
  ['template_duration', 'Template duration', 's', true],
  ['livetime', 'Livetime', 's'],
  ['snr', 'Signal-to-noise ratio'],
  ['chisq', 'χ²'],
  ['far', 'False-alarm rate', 'Hz', true],
  // Pipelines differ: some count it per second and some per year.
  ['combined_far false_alarm_rate', 'False-alarm rate', undefined, true],
  ['p_astro', 'Probability of astrophysical origin'],
  ['mass m', 'Mass', SUN],
  ['mass1 m1', 'Mass 1', SUN],
  ['mass2 m2', 'Mass 2', SUN],
  ['mass1_source', 'Source-frame mass 1', SUN],
  ['mass2_source', 'Source-frame mass 2', SUN],
  ['mchirp chirp_mass', 'Chirp mass', SUN],
  ['mtotal total_mass', 'Total mass', SUN],
  ['mass_ratio', 'Mass ratio'],
  ['eta symmetric_mass_ratio', 'Symmetric mass ratio'],
  ['chi_eff', 'Effective spin'],
  ['chi_p', 'Precessing spin'],
  ['distance', 'Distance', 'Mpc'],
  ['luminosity_distance', 'Luminosity distance', 'Mpc'],
  ['eff_distance', 'Effective distance', 'Mpc'],
  ['horizon_mpc', 'Horizon distance', 'Mpc'],
  ['range range_mpc', 'Range', 'Mpc'],
  ['redshift', 'Redshift'],
  ['volume', 'Sensitive volume', 'Mpc^3'],
  ['vt', 'Sensitive volume × time'],
  ['efficiency', 'Efficiency'],
  ['ra', 'Right ascension', 'rad'],
  ['dec', 'Declination', 'rad'],
  ['inclination theta_jn', 'Inclination', 'rad'],
  ['rate', 'Rate'],
  ['rate_density', 'Differential rate'],
  ['density pdf', 'Probability density'],
  ['probability', 'Probability'],
  ['signals', 'Number of signals'],
  ['match', 'Match'],
  ['level', 'Credible level'],
  ['area', 'Area'],
];

const QUANTITIES = new Map<string, Quantity>(
  KNOWN.flatMap(([columns, name, unit, log]) =>
    columns.split(' ').map((column) => [looseName(column), { name, unit, log }] as const),
  ),
);

export function quantityOf(column: string): Quantity {
  return QUANTITIES.get(looseName(column)) ?? { name: column };
}

export function superscript(power: number | string): string {
  return [...String(power)].map((digit) => (digit === '-' ? '⁻' : '⁰¹²³⁴⁵⁶⁷⁸⁹'[Number(digit)])).join('');
}

/** `Gpc^-3 yr^-1` as Gpc⁻³ yr⁻¹. */
function prettyUnit(unit: string): string {
  return unit.replace(/\^(-?\d+)(?![\d./])/g, (_, power: string) => superscript(power)).replace('Msun', SUN);
}

export function withUnit(name: string, unit?: string): string {
  return unit ? `${name} [${prettyUnit(unit)}]` : name;
}

/** The name and unit of a column; `unit` is what the data say. */
export function labelOf(column: string, unit?: string): string {
  const known = quantityOf(column);
  return withUnit(known.name, unit ?? known.unit);
}

/** Rounded to the decimal place of `step`. `size` decides on a power of ten, so that a row of ticks is alike. */
export function formatTo(value: number, step: number, size = Math.abs(value)): string {
  if (!Number.isFinite(value)) return String(value);
  const place = Math.floor(Math.log10(step) + 1e-9);
  if (Math.abs(value) < 10 ** place / 2) return '0';
  const power = Math.floor(Math.log10(size) + 1e-9);
  const fixed = (number: number, decimals: number): string =>
    number.toFixed(Math.min(Math.max(decimals, 0), 20)).replace('-', '−');
  if (power >= -3 && (power < 5 || (power - place > 4 && power < 15))) return fixed(value, -place);
  return `${fixed(value / 10 ** power, power - place)}×10${superscript(power)}`;
}

/** Three significant figures. */
export function formatShort(value: number): string {
  return value === 0 ? '0' : formatTo(value, Math.abs(value) / 100);
}

export function percent(level: number): string {
  return `${Number((100 * level).toPrecision(6))}%`;
}

/** Text that XML can hold, on one line, and of a length that fits a picture. */
export function plainText(text: string, most = 160): string {
  const characters = [...text.slice(0, 2 * most + 2).replace(/[\t\n\r]/g, ' ')];
  const cut = characters.length > most ? [...characters.slice(0, most - 1), '…'] : characters;
  return cut.join('').replace(/[\p{Cc}\p{Cs}\u2028-\u202e\u2066-\u2069\ufffe\uffff]/gu, '\ufffd');
}

/** Near enough for DejaVu Sans, to leave room by. */
export function textWidth(text: string, fontSize: number): number {
  let ems = 0;
  for (const character of text) {
    if (/[ .,:;iljtfrI()[\]⁰-⁻¹²³]/.test(character)) ems += 0.37;
    else ems += /[mwMW%×−]/.test(character) ? 0.92 : /[A-Z]/.test(character) ? 0.7 : 0.63;
  }
  return ems * fontSize;
}
