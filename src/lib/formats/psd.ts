/** PSDs from LIGO_LW, HDF5, the stream or two columns of text, and models by name. */
import { existsSync } from 'node:fs';
import { Failure } from '../errors.js';
import { note, warn } from '../log.js';
import { upperMedian } from '../numeric/quantiles.js';
import { modelPsd } from '../signal/model-psds.js';
import { interpolatePsd, regridPsd } from '../signal/psd.js';
import type { Spectrum } from '../signal/series.js';
import { cellToNumber, cellToText, parseNumber } from '../tables/cell.js';
import { bareName } from '../tables/document.js';
import { findColumn, numbersOf } from '../tables/fields.js';
import type { Rows } from '../tables/rows.js';
import { type Container, container, descendants, leafText, readTree } from './ligolw/elements.js';
import { openInput, readItems } from './registry.js';
import type { Input, Items, Writer } from './stream.js';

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
  const median = upperMedian(values.filter((value) => value > 0));
  const isAsd = median > 1e-30 && median < 1e-15;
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
      findColumn(rows, 'frequency', 'freq', 'f') ??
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
function asPsd(spectrum: Spectrum, file: string): Spectrum {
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
  const batches = top.others.filter((item) => item.kind === 'rows');
  return (found.length > 0 ? found : fromColumns(batches, file)).map((spectrum) => asPsd(spectrum, file));
}

export async function readPsds(input: Input): Promise<Spectrum[]> {
  const psds =
    input.format === 'hdf5'
      ? (await (await import('./psd-hdf5.js')).hdf5Spectra(input)).map((each) => asPsd(each, input.name))
      : await psdsInItems(readItems(input), input.name);
  if (psds.length > 0) return psds;
  throw new Failure('holds no PSD; give LIGO_LW, HDF5, or two columns of frequency and value', input.name);
}

/** The detector's PSD, or the one that names no detector. Of several for one detector, the last. */
export function choosePsd(psds: readonly Spectrum[], ifo: string | undefined, file: string): Spectrum {
  const names = [...new Set(psds.map(({ fields }) => cellToText(fields.ifo)))];
  const wanted =
    ifo === undefined ? (names.length === 1 ? names[0] : undefined) : names.includes(ifo) ? ifo : '';
  const psd = psds.findLast(({ fields }) => cellToText(fields.ifo) === wanted);
  if (!psd)
    throw new Failure(
      `has PSDs for ${names.join(', ')}${ifo ? `, not ${ifo}` : ''}; name the detector`,
      file,
    );
  return psd;
}

/** The PSDs in a file or, if there is no such file, the model of that name. */
export async function psdsAt(path: string): Promise<Spectrum[]> {
  const model = existsSync(path) ? undefined : modelPsd(path);
  return model ? [model] : readPsds(await openInput(path));
}

export async function readPsd(path: string, ifo?: string): Promise<Spectrum> {
  return choosePsd(await psdsAt(path), ifo, path === '-' ? 'stdin' : path);
}

/** A file's PSD on the bins of some data, with a word on any part of their band that it leaves out. */
export function psdOnBins(psd: Spectrum, deltaFHz: number, bins: number, file: string): Float64Array {
  const values = regridPsd(psd, deltaFHz, bins);
  const [last, nyquistHz] = [values.findLastIndex((value) => value > 0), (bins - 1) * deltaFHz];
  if (last < 0) throw new Failure(`the PSD has no data below ${nyquistHz} Hz; check the sample rate`, file);
  if (last < 0.98 * (bins - 1)) {
    warn(
      `the PSD ends at ${last * deltaFHz} Hz, so the band from there to ${nyquistHz} Hz is left empty`,
      file,
    );
  }
  return values;
}

export const PSD_WRITERS: Record<string, Writer> = {
  hdf5: async (items) => (await import('./psd-hdf5.js')).writeHdf5Spectra(items),
  // LAL looks for its series in an element named psd.
  async xml(items) {
    const spectra: Spectrum[] = [];
    for await (const item of items) if (item.kind === 'spectrum') spectra.push(item);
    if (spectra.some(({ fields }) => !fields.ifo))
      warn('the PSD names no detector, which LAL needs; give --ifo');
    return (await import('./ligolw/write.js')).writeLigolw(container(undefined, container('psd', spectra)));
  },
};
