/** PSDs in HDF5, as gwpy, PyCBC and PESummary lay them out. */
import { dirname } from 'node:path/posix';
import { Failure } from '../errors.js';
import type { Spectrum } from '../signal/series.js';
import { cellToNumber, cellToText } from '../tables/cell.js';
import {
  type Dataset,
  type File,
  datasetsUnderPath,
  attribute,
  datasetAt,
  datasetsOf,
  groupAt,
  hdf5Content,
  readHdf5,
  readNumbers,
  streamHdf5,
} from './hdf5/file.js';
import { psdFromPairs } from './psd-columns.js';
import { asPsd } from './psd-items.js';
import { isLiveGroup } from './pycbc/groups.js';
import type { Layout, Writer } from './stream.js';

function stepOf(dataset: Dataset): unknown {
  const get = (name: string): unknown => attribute(dataset, name);
  return get('delta_f') ?? get('df') ?? (get('xunit') === 'Hz' ? get('dx') : undefined);
}

const isSpectrum = (dataset: Dataset): boolean =>
  dataset.shape?.length === 1 && stepOf(dataset) !== undefined;

/** PESummary's: rows of frequency and PSD. */
const isPairs = ({ path, shape }: Dataset): boolean =>
  /\/psds\/[^/]+$/.test(path) && shape?.length === 2 && shape[0] > 1 && shape[1] === 2;

const isPsd = (dataset: Dataset): boolean => isSpectrum(dataset) || isPairs(dataset);

/** PyCBC's searches multiply strain by this to fit single precision. Live does not record it. */
const DYNAMIC_RANGE_FACTOR = 2 ** 69;

function strainScale(file: File, dataset: Dataset): number {
  const parent = groupAt(file, dirname(dataset.path))!;
  const implied = isLiveGroup(file, parent) ? DYNAMIC_RANGE_FACTOR : 1;
  return Number(attribute(file, 'dynamic_range_factor') ?? implied);
}

/** PyCBC's H1/psds/N is for the Nth of H1/start_time and H1/end_time. */
function spanOf(file: File, { path }: Dataset): Spectrum['span'] {
  const [, parent, number] = /^(.*)\/psds\/(\d+)$/.exec(path) ?? [];
  const [start, end] = ['start_time', 'end_time'].map((name) => {
    const [times, index] = [number && datasetAt(file, `${parent}/${name}`), Number(number)];
    return times && index < times.shape![0] ? readNumbers(times, index, index + 1)[0] : NaN;
  });
  return start < end ? [start, end] : undefined;
}

/** `fields.quantity` is `unknown` where the file does not say whether it is an ASD. */
function spectrumOf(file: File, dataset: Dataset): Spectrum {
  const path = dataset.path.slice(1);
  if (isPairs(dataset)) return psdFromPairs(readNumbers(dataset), path);
  const get = (name: string): unknown => attribute(dataset, name);
  const [f0Hz, deltaFHz] = [Number(get('f0') ?? get('x0') ?? 0), Number(stepOf(dataset))];
  if (!(f0Hz >= 0 && deltaFHz > 0))
    throw new Failure(`the dataset ${dataset.path} has no valid frequencies; regenerate the file`);
  const scale = strainScale(file, dataset) ** 2;
  const values = readNumbers(dataset).map((value) => value / scale);
  const unit = String(get('unit'));
  const quantity = /Hz\(1\/2\)/.test(unit) ? 'asd' : /\/ Hz$/.test(unit) || scale !== 1 ? 'psd' : 'unknown';
  const ifo = /(?:^|\/| )([A-Z]\d)(?:[:/ ]|$)/.exec(`${dataset.path} ${String(get('channel'))}`)?.[1];
  const epoch = get('epoch') === undefined ? undefined : Number(get('epoch'));
  return {
    kind: 'spectrum',
    f0Hz,
    deltaFHz,
    values,
    fields: { ifo, epoch, quantity },
    path,
    span: spanOf(file, dataset),
  };
}

export const layout: Layout<Spectrum> = {
  takesTable: true,
  recognises: (input) => readHdf5(input, (file) => datasetsOf(file).some(isPsd)),
  read: (input) =>
    streamHdf5(input, (file) =>
      datasetsUnderPath(input.options.table, datasetsOf(file).filter(isPsd))
        .map((dataset) => asPsd(spectrumOf(file, dataset), input.name))
        .sort((a, b) => (a.span?.[0] ?? 0) - (b.span?.[0] ?? 0)),
    ),
};

/** A dataset for each detector, which gwpy reads as a FrequencySeries. */
export const writeHdf5Spectra: Writer = (items) =>
  hdf5Content(async (file) => {
    for await (const item of items) {
      if (item.kind !== 'spectrum') continue;
      const isAsd = item.fields.quantity === 'asd';
      const name = `${item.fields.ifo ? `${cellToText(item.fields.ifo)}:` : ''}${isAsd ? 'ASD' : 'PSD'}`;
      const dataset = file.create_dataset({ name, data: item.values });
      const texts = { name, xunit: 'Hz', unit: isAsd ? '1 / Hz(1/2)' : '1 / Hz' };
      for (const [key, text] of Object.entries(texts)) dataset.create_attribute(key, text);
      const numbers = { x0: item.f0Hz, dx: item.deltaFHz, epoch: cellToNumber(item.fields.epoch) };
      for (const [key, value] of Object.entries(numbers))
        if (value !== undefined) dataset.create_attribute(key, value, null, '<d');
    }
  });
