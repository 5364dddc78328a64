/** PSDs in HDF5, as gwpy and PyCBC lay them out. */
import { Failure } from '../errors.js';
import type { Spectrum } from '../signal/series.js';
import { cellToNumber, cellToText } from '../tables/cell.js';
import {
  type Dataset,
  type File,
  atOrUnder,
  attribute,
  datasetsOf,
  hdf5Content,
  readHdf5,
  readNumbers,
  streamHdf5,
} from './hdf5/file.js';
import { asPsd } from './psd-items.js';
import type { Layout, Writer } from './stream.js';

function stepOf(dataset: Dataset): unknown {
  const get = (name: string): unknown => attribute(dataset, name);
  return get('delta_f') ?? get('df') ?? (get('xunit') === 'Hz' ? get('dx') : undefined);
}

const isSpectrum = (dataset: Dataset): boolean =>
  dataset.shape?.length === 1 && stepOf(dataset) !== undefined;

/** `fields.quantity` is `unknown` where the file does not say whether it is an ASD. */
function spectrumOf(file: File, dataset: Dataset): Spectrum {
  const get = (name: string): unknown => attribute(dataset, name);
  const [f0Hz, deltaFHz] = [Number(get('f0') ?? get('x0') ?? 0), Number(stepOf(dataset))];
  if (!(f0Hz >= 0 && deltaFHz > 0))
    throw new Failure(`the dataset ${dataset.path} has no valid frequencies; write it again`);
  // PyCBC's searches scale strain to fit single precision.
  const scale = Number(attribute(file, 'dynamic_range_factor') ?? 1) ** 2;
  const values = readNumbers(dataset).map((value) => value / scale);
  const unit = String(get('unit'));
  const quantity = /Hz\(1\/2\)/.test(unit) ? 'asd' : /\/ Hz$/.test(unit) ? 'psd' : 'unknown';
  const ifo = /(?:^|\/| )([A-Z]\d)(?:[:/ ]|$)/.exec(`${dataset.path} ${String(get('channel'))}`)?.[1];
  const epoch = get('epoch') === undefined ? undefined : Number(get('epoch'));
  return { kind: 'spectrum', f0Hz, deltaFHz, values, fields: { ifo, epoch, quantity } };
}

export const layout: Layout<Spectrum> = {
  takesTable: true,
  recognises: (input) => readHdf5(input, (file) => datasetsOf(file).some(isSpectrum)),
  read: (input) =>
    streamHdf5(input, (file) =>
      atOrUnder(input.options.table, datasetsOf(file).filter(isSpectrum)).map((dataset) =>
        asPsd(spectrumOf(file, dataset), input.name),
      ),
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
