/** A search's candidates as LIGO_LW documents. */
import { Failure } from '../../errors.js';
import { type DocumentCandidate, coincTables } from '../../formats/coinc/document.js';
import { storedSeriesOf } from '../../formats/coinc/stored-series.js';
import { container } from '../../formats/ligolw/elements.js';
import { choosePsd } from '../../formats/psd.js';
import { summaryRows } from '../../formats/search-summary.js';
import type { Input, Item } from '../../formats/stream.js';
import { note, warn } from '../../log.js';
import { sortedBy } from '../../numeric/arrays.js';
import type { Candidate } from '../../search/coinc/candidates.js';
import { createSegmentTest, triggerTime } from '../../search/coinc/triggers.js';
import type { Spectrum } from '../../signal/series.js';
import { type Gps, formatGps, gpsToSeconds } from '../../time/gps.js';
import { inputRowsOf } from './input-rows.js';
import type { CoincResult } from './run.js';

export interface DocumentSettings {
  readonly programName: string;
  readonly table?: string;
  /** Opens the trigger files again; absent if they came through a pipe. */
  readonly reopen?: () => AsyncIterable<Input>;
}

export interface CoincSettings extends DocumentSettings {
  readonly candidateTime?: Gps;
  readonly clusterWindow: Gps;
  readonly psds: readonly Spectrum[];
  readonly openSeries?: () => AsyncIterable<Input>;
}

async function described(
  { search: { triggers: set } }: CoincResult,
  candidates: readonly Candidate[],
  { reopen, table }: DocumentSettings,
): Promise<DocumentCandidate[]> {
  const sources =
    reopen && candidates.length > 0 ? await inputRowsOf(reopen(), set, candidates, table) : undefined;
  const isLive = set.detectors.map(({ live }) => createSegmentTest(live, set.epoch));
  const { id, mass1, mass2, spin1z, spin2z } = set.templates;
  return candidates.map(
    ({ combination: { detectors }, template: at, triggers, timeNs, stat, farHz }, index) => ({
      time: triggerTime(set, timeNs),
      stat,
      farHz,
      observing: set.detectors
        .filter((each, own) => detectors.includes(each) || isLive[own](timeNs))
        .map(({ ifo }) => ifo),
      template: { id: id[at], mass1: mass1[at], mass2: mass2[at], spin1z: spin1z[at], spin2z: spin2z[at] },
      triggers: triggers
        .map((trigger, own) => ({
          ifo: detectors[own].ifo,
          time: triggerTime(set, detectors[own].timeNs[trigger]),
          snr: detectors[own].snr[trigger],
          reducedChisq: detectors[own].chisq?.[trigger] ?? NaN,
          phase: detectors[own].phase?.[trigger] ?? NaN,
          sigmasq: detectors[own].sigmasq?.[trigger] ?? NaN,
          source: sources?.[index][own].fields,
        }))
        .sort((a, b) => a.ifo.localeCompare(b.ifo)),
    }),
  );
}

const ifosOf = ({ search }: CoincResult): string[] => search.triggers.detectors.map(({ ifo }) => ifo);

/** All candidates, and each detector's time after vetoes. */
export async function* tablesDocument(result: CoincResult, settings: DocumentSettings): AsyncGenerator<Item> {
  yield* coincTables(
    await described(result, result.candidates, settings),
    ifosOf(result),
    settings.programName,
  );
  yield summaryRows(
    result.search.triggers.detectors.flatMap(({ ifo, live }) =>
      Array.from(live.starts, (start, at) => ({ ifo, segment: [start, live.ends[at]] as const })),
    ),
  );
}

function chosen(
  { candidates, search }: CoincResult,
  { candidateTime, clusterWindow }: CoincSettings,
): Candidate {
  if (candidates.length === 0) throw new Failure('there is no candidate to put in the coinc.xml');
  if (candidateTime === undefined) return candidates[0];
  const timeOf = ({ timeNs }: Candidate): Gps => triggerTime(search.triggers, timeNs);
  const awayS = (candidate: Candidate): number => Math.abs(gpsToSeconds(timeOf(candidate) - candidateTime));
  const [nearest] = sortedBy(candidates, awayS);
  const where = `the candidate nearest to --candidate-time is ${awayS(nearest).toFixed(1)} s away, at ${formatGps(timeOf(nearest))}`;
  if (awayS(nearest) > gpsToSeconds(clusterWindow)) throw new Failure(`${where}; check the time`);
  if (awayS(nearest) > 1) warn(where);
  return nearest;
}

/** BAYESTAR takes series for every trigger or for none, all of one length and rate. */
async function seriesElements(candidate: DocumentCandidate, { openSeries }: CoincSettings): Promise<Item[]> {
  const found = openSeries ? await storedSeriesOf(openSeries(), candidate) : [];
  const lacking = candidate.triggers.filter((_, at) => !found[at]).map(({ ifo }) => ifo);
  const series = found.filter((each) => each !== undefined);
  if (lacking.length > 0)
    warn(
      `the coinc.xml has no SNR series, since none was found for ${lacking.join(' and ')}; store them with gw-filter --snr-series-threshold, and pass files instead of a pipe`,
    );
  else if (series.some(({ length, stepS }) => length !== series[0].length || stepS !== series[0].stepS))
    warn(
      'the coinc.xml has no SNR series, since they differ in length or rate; run gw-filter with the same settings for all detectors',
    );
  else return series.flatMap(({ items }) => items);
  return [];
}

/** One candidate, with what bayestar-localize-coincs needs. */
export async function* coincDocument(result: CoincResult, settings: CoincSettings): AsyncGenerator<Item> {
  const { psds, programName } = settings;
  const [candidate] = await described(result, [chosen(result, settings)], settings);
  const { template, triggers, time } = candidate;
  if (Object.values(template).some(Number.isNaN))
    throw new Failure("a coinc.xml needs the template's masses and spins; pass --template-bank");
  if (triggers.some(({ phase }) => Number.isNaN(phase)))
    warn('the triggers have no coa_phase, which BAYESTAR needs');
  if (psds.length === 0) warn('the coinc.xml has no PSDs; pass --reference-psd');
  if (programName === 'gw-coinc')
    note(
      'BAYESTAR rejects the program name gw-coinc; pass --program-name pycbc, which has the same phase convention as gw-filter',
    );
  const spectra = (psds.length > 0 ? triggers : []).map(({ ifo }) => {
    const psd = choosePsd(psds, ifo, '--reference-psd', time);
    if (!psd.fields.ifo) warn(`using a PSD with no detector name for ${ifo}`);
    return { ...psd, fields: { ...psd.fields, ifo } };
  });
  const series = await seriesElements(candidate, settings);
  yield* container(undefined, [
    ...coincTables([candidate], ifosOf(result), programName),
    ...series,
    ...(spectra.length > 0 ? container('psd', spectra) : []),
  ]);
}
