/** PSDs as columns: frequency, and one curve or several. */
import { Failure } from '../errors.js';
import { note } from '../log.js';
import { joinNumbers } from '../numeric/arrays.js';
import { upperMedian } from '../numeric/quantiles.js';
import { isDetectorName } from '../quantities/detector.js';
import { findQuantity } from '../quantities/names.js';
import { interpolatePsd } from '../signal/psd.js';
import type { Spectrum } from '../signal/series.js';
import { cellToNumber } from '../tables/cell.js';
import { findColumn, numbersOf, requireColumn } from '../tables/fields.js';
import { type Column, type Rows, firstValueOf } from '../tables/rows.js';

/** The grid on which a PSD at uneven frequencies is put. */
const UNEVEN_STEP_HZ = 1 / 16;

/** Strain ASDs lie near 1e-23 and PSDs near 1e-46, so the size tells which a nameless column is. */
export function isAmplitude(values: Float64Array, name: string, file: string): boolean {
  if (/^[ap]sd$/i.test(name.trim())) return /^a/i.test(name.trim());
  const typical = upperMedian(values.filter((value) => value > 0));
  const isAsd = typical > 1e-30 && typical < 1e-15;
  note(`${file}: reading it as ${isAsd ? 'an ASD' : 'a PSD'}, judging by the size of its values`);
  return isAsd;
}

function checkPoints(
  frequencies: Float64Array,
  values: Float64Array,
  place: (point: number) => string | undefined,
): void {
  frequencies.forEach((hz, point) => {
    if (!(hz >= 0 && hz < 1e7) || hz <= frequencies[point - 1])
      throw new Failure('the frequencies must be non-negative and increasing; is this a PSD?', place(point));
    if (!(values[point] >= 0))
      throw new Failure(`a PSD cannot be ${values[point]}; use 0 for no data`, place(point));
  });
}

function onEvenGrid(frequencies: Float64Array, values: Float64Array, ifo: string | undefined): Spectrum {
  const [lowHz, highHz] = [frequencies[0], frequencies.at(-1)!];
  const deltaFHz = (highHz - lowHz) / (frequencies.length - 1);
  const fields = ifo === undefined ? {} : { ifo };
  const isEven = frequencies.every((hz, bin) => Math.abs(hz - lowHz - bin * deltaFHz) < 1e-3 * deltaFHz);
  if (isEven) return { kind: 'spectrum', f0Hz: lowHz, deltaFHz, values, fields };
  const bins = Math.floor(highHz / UNEVEN_STEP_HZ) + 1;
  const gridded = interpolatePsd((point) => frequencies[point], values, UNEVEN_STEP_HZ, bins);
  return { kind: 'spectrum', f0Hz: 0, deltaFHz: UNEVEN_STEP_HZ, values: gridded, fields };
}

/** From frequency and PSD in turn, as PESummary keeps them under the detector's name. */
export function psdFromPairs(pairs: Float64Array, path: string): Spectrum {
  const [frequencies, values] = [0, 1].map((part) =>
    new Float64Array(pairs.length / 2).map((_, point) => pairs[2 * point + part]),
  );
  checkPoints(frequencies, values, () => undefined);
  return { ...onEvenGrid(frequencies, values, path.split('/').at(-1)), path };
}

const wordsOf = ({ name }: Column): string[] => name.split(/[^a-z\d]+/i);
const detectorOf = (column: Column): string | undefined =>
  wordsOf(column)
    .find((word) => isDetectorName(word) || /^[hlvk]1$/.test(word))
    ?.toUpperCase();

/** The one curve that the others make up: as a budget's terms, or as the instruments of one observatory. */
function totalAmong(rows: Rows, curves: readonly Column[]): Column[] {
  const all = curves.map((curve) => numbersOf(rows, curve, NaN));
  const isSum = (own: Float64Array, power: number): boolean => {
    const fits = own.filter((value, row) => {
      const sum = all.reduce(
        (total, other) => (other === own ? total : total + (other[row] / value) ** power),
        0,
      );
      return Math.abs(sum - 1) < 0.02;
    });
    return fits.length > 0.9 * own.length;
  };
  return curves.filter((_, index) => [2, 1, -2, -1].some((power) => isSum(all[index], power)));
}

/** One for each detector that the names mention, or else the one that is the whole noise; none if that is unclear. */
function curvesOf(rows: Rows, frequency: Column, file: string): Column[] {
  const others = rows.columns.filter((column) => column !== frequency);
  const usual = findColumn(rows, 'psd', 'asd');
  if (usual) return [usual];
  if (rows.table !== undefined) return [];
  if (others.length === 1) return others;
  const curves = others.filter((column) => cellToNumber(firstValueOf(column)) !== undefined);
  const owned = curves.filter(detectorOf);
  if (owned.length > 1 && new Set(owned.map(detectorOf)).size === owned.length) return owned;
  const named = (words: RegExp): Column[] =>
    curves.filter((curve) => wordsOf(curve).some((word) => words.test(word)));
  const [total] = [
    named(/^(total|sum)$/i),
    named(/^([ap]sd|strain|sensitivity)$/i),
    totalAmong(rows, curves),
  ].filter(({ length }) => length === 1);
  if (total)
    note(`${file}: of ${curves.length} curves, using ${total[0].name}; FILE::COLUMN chooses another`);
  return total ?? [];
}

function frequencyOf(rows: Rows): Column | undefined {
  return (
    findQuantity(rows, 'frequency') ??
    rows.columns.find((column) => /^f(req(uency)?)?[\s_]*[([]?hz[)\]]?$/i.test(column.name)) ??
    (rows.positional && rows.table === undefined ? rows.columns[0] : undefined)
  );
}

/** Empty if the rows hold none. `column` names the curve that is wanted. */
export function psdsInColumns(batches: readonly Rows[], file: string, column?: string): Spectrum[] {
  const frequencyColumns = batches.map(frequencyOf);
  if (batches.length === 0 || frequencyColumns.includes(undefined)) return [];
  const [first] = batches;
  const curves = column ? [requireColumn(first, column)] : curvesOf(first, frequencyColumns[0]!, file);
  if (curves.length === 0) return [];
  const frequencies = joinNumbers(batches.map((rows, index) => numbersOf(rows, frequencyColumns[index]!)));
  const place = (point: number): string | undefined => {
    const rows = batches.find(({ length }) => (point -= length) < 0)!;
    return rows.place?.(point + rows.length);
  };
  return curves.flatMap((curve) => {
    const given = joinNumbers(batches.map((rows) => numbersOf(rows, requireColumn(rows, curve.name))));
    checkPoints(frequencies, given, place);
    if (frequencies.length < 2) return [];
    const values = isAmplitude(given, curve.name, file) ? given.map((value) => value * value) : given;
    const ifo = detectorOf(curve);
    if (curves.length > 1) return [onEvenGrid(frequencies, values, ifo)];
    return [{ ...onEvenGrid(frequencies, values, undefined), ...(ifo && !column && { headedFor: ifo }) }];
  });
}
