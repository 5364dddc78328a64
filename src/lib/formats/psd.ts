/** PSDs from any file, and the choice of one. */
import { Failure } from '../errors.js';
import { warn } from '../log.js';
import { regridPsd } from '../signal/psd.js';
import type { Spectrum } from '../signal/series.js';
import { cellToText } from '../tables/cell.js';
import { container } from './ligolw/elements.js';
import { readAll } from './registry.js';
import type { Input, Writer } from './stream.js';

/** There is at least one. */
export const readPsds = (input: Input): Promise<Spectrum[]> => readAll('psd', input);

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
