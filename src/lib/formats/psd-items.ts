/** PSDs in LIGO_LW, the stream, or columns of frequency and value. */
import { Failure } from '../errors.js';
import { note } from '../log.js';
import { upperMedian } from '../numeric/quantiles.js';
import { findQuantity } from '../quantities/names.js';
import { interpolatePsd } from '../signal/psd.js';
import type { Spectrum } from '../signal/series.js';
import { cellToNumber, cellToText, parseNumber } from '../tables/cell.js';
import { bareName } from '../tables/document.js';
import { findColumn, numbersOf } from '../tables/fields.js';
import type { Rows } from '../tables/rows.js';
import { type Container, descendants, leafText, readTree } from './ligolw/elements.js';
import type { Items, Layout } from './stream.js';
import { asPlainRows } from './table-choice.js';

/** The grid on which a PSD at uneven frequencies is put. */
const UNEVEN_STEP_HZ = 1 / 16;

function fromElement(element: Container): Spectrum {
  const [array] = element.arrays;
  const deltaFHz = cellToNumber(array?.dimensions[0]?.attributes.Scale) ?? NaN;
  const pairs = array?.values;
  if (!(deltaFHz > 0) || array.dimensions[1]?.length !== 2 || !(pairs instanceof Float64Array)) {
    throw new Failure(
      'a REAL8FrequencySeries has no Array of frequency and value with a Scale; write it again',
    );
  }
  const name = bareName(array.attributes.Name, 'array');
  const ifo = leafText(element, 'instrument') || (/^[A-Z]\d$/.test(name) ? name : undefined);
  const f0Hz = cellToNumber(leafText(element, 'f0') ?? array.dimensions[0].attributes.Start) ?? 0;
  const values = new Float64Array(pairs.length / 2).map((_, bin) => pairs[2 * bin + 1]);
  return {
    kind: 'spectrum',
    f0Hz,
    deltaFHz,
    values,
    fields: { ifo, epoch: parseNumber(leafText(element, 'epoch') ?? '') },
  };
}

/** Strain ASDs lie near 1e-23 and PSDs near 1e-46, so the size tells which a nameless column is. */
function isAmplitude(values: Float64Array, name: string, file: string): boolean {
  if (/^[ap]sd$/i.test(name.trim())) return /^a/i.test(name.trim());
  const typical = upperMedian(values.filter((value) => value > 0));
  const isAsd = typical > 1e-30 && typical < 1e-15;
  note(`${file}: reading it as ${isAsd ? 'an ASD' : 'a PSD'}, by the size of its values`);
  return isAsd;
}

function fromColumns(batches: readonly Rows[], file: string): Spectrum[] {
  const frequencies: number[] = [];
  const given: number[] = [];
  let name = '';
  for (const rows of batches) {
    const isPair = rows.columns.length === 2 && rows.table === undefined;
    const frequency =
      findQuantity(rows, 'frequency') ??
      rows.columns.find((column) => /^f(req(uency)?)?[\s_]*[([]?hz[)\]]?$/i.test(column.name)) ??
      (isPair && rows.positional ? rows.columns[0] : undefined);
    const value =
      findColumn(rows, 'psd', 'asd') ??
      (isPair ? rows.columns.find((column) => column !== frequency) : undefined);
    if (!frequency || !value) return [];
    name = value.name;
    const values = numbersOf(rows, value);
    for (const [row, hz] of numbersOf(rows, frequency).entries()) {
      if (!(hz >= 0 && hz < 1e7) || hz <= frequencies.at(-1)!)
        throw new Failure('the frequencies must rise from 0 Hz or above; is this a PSD?', rows.place?.(row));
      if (!(values[row] >= 0))
        throw new Failure(`a PSD cannot be ${values[row]}; use 0 for no data`, rows.place?.(row));
      frequencies.push(hz);
      given.push(values[row]);
    }
  }
  if (frequencies.length < 2) return [];
  let values = Float64Array.from(given);
  if (isAmplitude(values, name, file)) values = values.map((value) => value * value);
  const [lowHz, highHz] = [frequencies[0], frequencies.at(-1)!];
  const deltaFHz = (highHz - lowHz) / (frequencies.length - 1);
  const isEven = frequencies.every((hz, bin) => Math.abs(hz - lowHz - bin * deltaFHz) < 1e-3 * deltaFHz);
  if (isEven) return [{ kind: 'spectrum', f0Hz: lowHz, deltaFHz, values, fields: {} }];
  const gridded = interpolatePsd(
    (point) => frequencies[point],
    values,
    UNEVEN_STEP_HZ,
    Math.floor(highHz / UNEVEN_STEP_HZ) + 1,
  );
  return [{ kind: 'spectrum', f0Hz: 0, deltaFHz: UNEVEN_STEP_HZ, values: gridded, fields: {} }];
}

/** The PSDs in a document that has been read, such as a bank's. */
export function psdsIn(top: Container): Spectrum[] {
  const all = descendants(top);
  return [
    ...all.filter(({ attributes }) => attributes.Name === 'REAL8FrequencySeries').map(fromElement),
    ...all.flatMap(({ others }) => others.filter((item) => item.kind === 'spectrum')),
  ];
}

/** Squares an ASD, and refuses what cannot be a PSD. Infinity, like zero, means "no data there". */
export function asPsd(spectrum: Spectrum, file: string): Spectrum {
  const { quantity = 'psd' } = spectrum.fields;
  if (quantity !== 'psd' && quantity !== 'asd' && quantity !== 'unknown') {
    throw new Failure(`holds a spectrum of ${cellToText(quantity)}, not a PSD`, file);
  }
  const bad = spectrum.values.findIndex((value) => !(value >= 0));
  if (bad >= 0) {
    const hz = spectrum.f0Hz + bad * spectrum.deltaFHz;
    throw new Failure(`the PSD is ${spectrum.values[bad]} at ${hz} Hz; use 0 for no data`, file);
  }
  const power = isAmplitude(spectrum.values, quantity, file) ? 2 : 1;
  const values = spectrum.values.map((value) => (value < Infinity ? value ** power : 0));
  if (!values.some((value) => value > 0))
    throw new Failure('the PSD is zero everywhere; measure it again', file);
  return { ...spectrum, values, fields: { ...spectrum.fields, quantity: undefined } };
}

/** Empty if the items hold none. */
export async function psdsInItems(items: Items, file: string): Promise<Spectrum[]> {
  const top = await readTree(items);
  const found = psdsIn(top);
  const batches = descendants(top).flatMap(({ others }) => others.filter((item) => item.kind === 'rows'));
  return (found.length > 0 ? found : fromColumns(batches, file)).map((spectrum) => asPsd(spectrum, file));
}

export const layout: Layout<Spectrum> = {
  takesTable: true,
  async *read(input, readItems) {
    const psds = await psdsInItems(asPlainRows(readItems(input), input), input.name);
    if (psds.length === 0)
      throw new Failure('holds no PSD; give LIGO_LW, HDF5, or two columns of frequency and value');
    yield* psds;
  },
};
