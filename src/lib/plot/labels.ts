/** Names, units and numbers as they are printed on a picture. */
import { tickStep, ticks } from '../../vendor/observable-plot.js';
import { describeColumn } from '../quantities/names.js';
import type { Tick } from './figure.js';

export function superscript(power: number | string): string {
  return [...String(power)].map((digit) => (digit === '-' ? '⁻' : '⁰¹²³⁴⁵⁶⁷⁸⁹'[Number(digit)])).join('');
}

/** `Gpc^-3 yr^-1` as Gpc⁻³ yr⁻¹. */
function prettyUnit(unit: string): string {
  return unit.replace(/\^(-?\d+)(?![\d./])/g, (_, power: string) => superscript(power)).replace('Msun', 'M☉');
}

export function withUnit(name: string, unit?: string): string {
  return unit ? `${name} [${prettyUnit(unit)}]` : name;
}

/** The name and unit of a column; `unit` is what the data say. */
export function labelOf(column: string, unit?: string): string {
  const known = describeColumn(column);
  return withUnit(
    /^luminosity/i.test(column) && known.unit ? 'Luminosity distance' : known.label,
    unit ?? known.unit,
  );
}

/** Rounded to the decimal place of `step`. `size` decides on a power of ten, so that all ticks of an axis share one. */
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

/** About `most` round numbers at most, and two at least. d3 may give half as many again as it is asked for. */
export function roundTicks(low: number, high: number, most: number, size?: number): Tick[] {
  const values = ticks(low, high, most / 1.5);
  if (values.length < 2 && most < 12) return roundTicks(low, high, most + 1, size);
  const step = tickStep(low, high, most / 1.5);
  return values.map((at) => ({ at, text: formatTo(at, step, size ?? Math.max(...values.map(Math.abs))) }));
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

/** Approximate width in DejaVu Sans, for layout. */
export function textWidth(text: string, fontSize: number): number {
  let ems = 0;
  for (const character of text) {
    if (/[ .,:;iljtfrI()[\]⁰-⁻¹²³]/.test(character)) ems += 0.37;
    else ems += /[mwMW%×−]/.test(character) ? 0.92 : /[A-Z]/.test(character) ? 0.7 : 0.63;
  }
  return ems * fontSize;
}
