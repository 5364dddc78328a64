/** PSDs in LIGO_LW, the stream, or columns of frequency and value. */
import { Failure } from '../errors.js';
import type { Spectrum } from '../signal/series.js';
import { type Cell, cellToNumber, cellToText, isFields, parseNumber } from '../tables/cell.js';
import { bareName } from '../tables/document.js';
import { type Rows, cellAt } from '../tables/rows.js';
import { containerOf } from './containers.js';
import { type Container, descendants, leafText, readTree } from './ligolw/elements.js';
import { isAmplitude, psdFromPairs, psdsInColumns } from './psd-columns.js';
import type { Items, Layout } from './stream.js';
import { asPlainRows, noSuchTable } from './table-choice.js';

function fromElement(element: Container): Spectrum {
  const [array] = element.arrays;
  const deltaFHz = cellToNumber(array?.dimensions[0]?.attributes.Scale) ?? NaN;
  const pairs = array?.values;
  if (!(deltaFHz > 0) || array.dimensions[1]?.length !== 2 || !(pairs instanceof Float64Array)) {
    throw new Failure(
      'a REAL8FrequencySeries has no Array of frequency and value with a Scale; regenerate the file',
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
    throw new Failure(`contains a spectrum of ${cellToText(quantity)}, not a PSD`, file);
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

/** PESummary's JSON result is one record, with LABEL.psds.DETECTOR as pairs of frequency and PSD. */
function psdsInResult(rows: Rows): Spectrum[] {
  return (rows.length === 1 ? rows.columns : []).flatMap((column) => {
    const analysis = cellAt(column, 0);
    if (!isFields(analysis) || !isFields(analysis.psds)) return [];
    return Object.entries(analysis.psds).flatMap(([ifo, pairs]) => {
      if (
        !Array.isArray(pairs) ||
        pairs.length < 2 ||
        !pairs.every((pair) => Array.isArray(pair) && pair.length === 2)
      )
        return [];
      const numbers = Float64Array.from((pairs as Cell[][]).flat(), (cell) => cellToNumber(cell) ?? NaN);
      return [psdFromPairs(numbers, `${column.name}/psds/${ifo}`)];
    });
  });
}

/** Empty if the items hold none. */
export async function psdsInItems(items: Items, file: string, column?: string): Promise<Spectrum[]> {
  const top = await readTree(items);
  const batches = descendants(top).flatMap(({ others }) => others.filter((item) => item.kind === 'rows'));
  const found = [...psdsIn(top), ...batches.flatMap(psdsInResult)];
  return (found.length > 0 ? found : psdsInColumns(batches, file, column)).map((spectrum) =>
    asPsd(spectrum, file),
  );
}

export const layout: Layout<Spectrum> = {
  takesTable: true,
  async *read(input, readItems) {
    // Text has no tables, so there FILE::NAME names a column. In one JSON object it names an analysis.
    const { hasTextColumns, isJson } = containerOf(input);
    const { table } = input.options;
    const isResult = isJson && table !== undefined && !/"_(table|kind)"/.test(input.head.toString());
    const source =
      hasTextColumns || isResult
        ? { ...input, options: { ...input.options, table: undefined, tables: undefined } }
        : input;
    const all = await psdsInItems(
      asPlainRows(readItems(source), source),
      input.name,
      hasTextColumns ? table : undefined,
    );
    const psds = all.filter(({ path }) => !isResult || `${path}/`.startsWith(`${table}/`));
    if (psds.length < all.length && psds.length === 0)
      throw noSuchTable(
        table!,
        all.map(({ path }) => path),
        'PSD',
      );
    if (psds.length === 0)
      throw new Failure(
        'contains no PSD; give LIGO_LW, HDF5, or two columns of frequency and value, or name one of several curves as FILE::COLUMN',
      );
    yield* psds;
  },
};
