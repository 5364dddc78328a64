/** PSDs from any file, and the choice of one. */
import { Failure } from '../errors.js';
import { note, warn } from '../log.js';
import { regridPsd } from '../signal/psd.js';
import type { Spectrum } from '../signal/series.js';
import { cellToText } from '../tables/cell.js';
import { type Gps, gpsToSeconds } from '../time/gps.js';
import { container } from './ligolw/elements.js';
import { readAll } from './registry.js';
import type { Input, Writer } from './stream.js';

/** There is at least one. */
export const readPsds = (input: Input): Promise<Spectrum[]> => readAll('psd', input);

/** By the spans that the file gives, or else the last: a running estimate is best at its end. */
function oneOfSeveral(psds: readonly Spectrum[], file: string, time: Gps | undefined): Spectrum {
  const seconds = time === undefined ? NaN : gpsToSeconds(time);
  const awayS = ({ span }: Spectrum): number => (span ? Math.max(span[0] - seconds, seconds - span[1]) : NaN);
  const holding = psds.findLast(({ span }) => span && span[0] <= seconds && seconds < span[1]);
  const nearest = psds.filter((psd) => awayS(psd) >= 0).sort((a, b) => awayS(a) - awayS(b))[0];
  const psd = holding ?? nearest ?? psds.at(-1)!;
  const { path, span, fields } = psd;
  const when = span ? `${span[0]} to ${span[1]}` : cellToText(fields.epoch);
  const name = [path, when && `for GPS ${when}`].filter(Boolean).join(', ');
  const several = `has ${psds.length} PSDs${fields.ifo ? ` for ${cellToText(fields.ifo)}` : ''}`;
  if (holding) note(`${file}: ${several}; using ${name}, in which the data start`);
  else if (nearest) warn(`${several}, but none for GPS ${seconds}; using the nearest (${name})`, file);
  else
    warn(
      `${several}; using the last${name && ` (${name})`}${path ? '; FILE::PATH chooses another' : ''}`,
      file,
    );
  return psd;
}

/** The detector's PSD, or the one that names no detector. `time` is the start of the data that it is wanted for. */
export function choosePsd(
  psds: readonly Spectrum[],
  ifo: string | undefined,
  file: string,
  time?: Gps,
): Spectrum {
  const names = [...new Set(psds.map(({ fields }) => cellToText(fields.ifo)))];
  const wanted =
    ifo === undefined ? (names.length === 1 ? names[0] : undefined) : names.includes(ifo) ? ifo : '';
  const own = psds.filter(({ fields }) => cellToText(fields.ifo) === wanted);
  if (own.length === 0)
    throw new Failure(
      `has PSDs for ${names.join(', ')}${ifo ? `, not ${ifo}` : ''}; name the detector`,
      file,
    );
  const { headedFor = ifo } = own[0];
  if (ifo !== undefined && headedFor !== ifo)
    warn(`its curve is labelled ${headedFor}, but is used for ${ifo}`, file);
  return own.length > 1 ? oneOfSeveral(own, file, time) : own[0];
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
      warn('the PSD has no detector name, which LAL needs; give --ifo');
    return (await import('./ligolw/write.js')).writeLigolw(container(undefined, container('psd', spectra)));
  },
};
