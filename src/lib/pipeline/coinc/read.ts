/** Reads the triggers of all detectors into typed arrays. */
import { Failure, locate } from '../../errors.js';
import { readSingleTriggers } from '../../formats/single-triggers.js';
import type { Input } from '../../formats/stream.js';
import { detail, note, warn } from '../../log.js';
import { sumOf } from '../../numeric/arrays.js';
import { columnNamed } from '../../quantities/derived.js';
import { detectorInPath, isDetectorName } from '../../quantities/detector.js';
import { findQuantity, quantityNumbers, requireQuantity } from '../../quantities/names.js';
import { selectorFor } from '../../quantities/selector.js';
import { secondsIn } from '../../search/coinc/combinations.js';
import {
  type TriggerBatch,
  type TriggerSet,
  groupTriggers,
  toReleasableBatch,
  createSegmentTest,
} from '../../search/coinc/triggers.js';
import type { Flag } from '../../segments/flag.js';
import { cellToText } from '../../tables/cell.js';
import { findColumn, numbersOf, pairedTimesOf, timesOf } from '../../tables/fields.js';
import { type Column, type Rows, cellAt, filterRows, sliceRows, withColumn } from '../../tables/rows.js';
import { type Gps, SECOND } from '../../time/gps.js';
import { type DetectorTime, detectorTimeOf, liveTimeOf } from './livetime.js';
import { type BankParameters, createTemplateRegistry, warnIfBanksDiffer } from './templates.js';

/** PyCBC's names for gw-ligolw-cat's derived columns. */
const RANKINGS = new Map([
  ['newsnr', 'new_snr'],
  ['newsnr_sgveto', 'new_snr_sgveto'],
]);

export interface TriggerCut {
  /** For comparing runs: the cut without differences of case, spacing or number format. */
  readonly text: string;
  readonly column: string;
  keeps(value: number): boolean;
}

export interface ReadSettings {
  readonly table?: string;
  /** The detectors to use; all if empty. */
  readonly ifos: readonly string[];
  readonly snglRanking: string;
  readonly cuts: readonly TriggerCut[];
  readonly matchBy: 'id' | 'parameters';
  readonly bank?: BankParameters;
  readonly segments: readonly DetectorTime[];
  readonly vetoes: readonly DetectorTime[];
}

/** The rows of each detector. */
export function byDetector(rows: Rows, file: string): [ifo: string, Rows][] {
  const implied = rows.facts?.detector ?? detectorInPath(rows.table);
  if (implied) return [[implied, rows]];
  const column = findQuantity(rows, 'ifo');
  if (!column && findColumn(rows, 'checksum') && findColumn(rows, 'parts'))
    throw new Failure(
      'contains time slides, not triggers; pass such files to --coinc-files, separated by commas',
      file,
    );
  const names = Array.from({ length: rows.length }, (_, row) => cellToText(column && cellAt(column, row)));
  return [...new Set(names)].map((ifo) => {
    if (isDetectorName(ifo)) return [ifo, filterRows(rows, (row) => names[row] === ifo)];
    const problem = ifo === '' ? 'the triggers have no detector name' : `the detector is ${ifo}`;
    throw new Failure(
      `${problem}; add an ifo column with a name such as H1`,
      rows.place?.(names.indexOf(ifo)) ?? file,
    );
  });
}

const timeColumnOf = (rows: Rows): Column =>
  findColumn(rows, 'end_time', 'end') ?? requireQuantity(rows, 'time');

export function timesAfter(rows: Rows, epoch: Gps): Float64Array {
  const column = timeColumnOf(rows);
  const { values } = column;
  const result = new Float64Array(rows.length);
  if (values instanceof Float64Array && !findColumn(rows, `${column.name}_ns`)) {
    const epochS = Number(epoch / SECOND);
    for (let row = 0; row < rows.length; row++) result[row] = Math.round((values[row] - epochS) * 1e9);
    return result;
  }
  const times = pairedTimesOf(rows, column);
  for (let row = 0; row < rows.length; row++) result[row] = Number(times[row] - epoch);
  return result;
}

/** As a table that has derived columns, with its reduced χ² worked out once. */
function withReducedChisq(given: Rows, file: string): Rows {
  const rows = isDetectorName(given.table) ? given : { ...given, table: 'sngl_inspiral' };
  const chisq = findQuantity(rows, 'chisq');
  if (!chisq || findColumn(rows, 'reduced_chisq')) return rows;
  const hasDegrees = findColumn(rows, 'chisq_dof') !== undefined;
  if (!hasDegrees) warn('has no chisq_dof, so chisq is assumed to be reduced already', file);
  const values = numbersOf(rows, hasDegrees ? columnNamed(rows, 'reduced_chisq') : chisq, NaN);
  // A χ² that was not computed is stored as 0, with 0 degrees of freedom.
  const stored = values.some(Number.isNaN) ? numbersOf(rows, chisq, NaN) : undefined;
  const reduced = stored ? values.map((value, row) => (stored[row] === 0 ? 0 : value)) : values;
  return withColumn(rows, { name: 'reduced_chisq', values: reduced });
}

function singlePrecision(rows: Rows, column: Column | undefined): Float32Array | undefined {
  if (!column) return undefined;
  return column.values instanceof Float32Array
    ? column.values
    : new Float32Array(numbersOf(rows, column, NaN));
}

function requireFinite(values: Float32Array | Float64Array, name: string, rows: Rows): void {
  for (let row = 0; row < values.length; row++)
    if (!Number.isFinite(values[row]))
      throw new Failure(`${name} is not a finite number; correct it or drop the row`, rows.place?.(row));
}

export async function readTriggerSet(
  inputs: AsyncIterable<Input>,
  settings: ReadSettings,
): Promise<TriggerSet> {
  const { snglRanking, ifos } = settings;
  const ranking = await selectorFor(RANKINGS.get(snglRanking) ?? snglRanking);
  const cuts = await Promise.all(
    settings.cuts.map(async (cut) => ({
      cut,
      selector: await selectorFor(RANKINGS.get(cut.column) ?? cut.column),
    })),
  );
  const registry = createTemplateRegistry(settings.bank, settings.matchBy === 'parameters');
  const batches = new Map<string, TriggerBatch[]>();
  const recorded: DetectorTime[] = [];
  /** For each detector, a file of triggers that does not say what it searched. */
  const unrecorded = new Map<string, string>();
  let epoch: Gps | undefined;

  function batchOf(given: Rows, file: string): TriggerBatch {
    let rows = withReducedChisq(given, file);
    for (const { cut, selector } of cuts) {
      const values = selector.numbers(rows);
      rows = filterRows(rows, (row) => cut.keeps(values[row]));
    }
    const first = sliceRows(given, 0, 1);
    epoch ??= (timesOf(first, timeColumnOf(first))[0] / SECOND) * SECOND;
    const chisq = findColumn(rows, 'reduced_chisq');
    const lacksChisq = snglRanking === 'newsnr' && !chisq && !findColumn(rows, 'new_snr');
    if (lacksChisq) warn('has no chisq, so its triggers are ranked by SNR alone', file);
    const batch = {
      template: registry.indicesOf(rows, file),
      timeNs: timesAfter(rows, epoch),
      snr: singlePrecision(rows, requireQuantity(rows, 'snr'))!,
      rank: new Float32Array(lacksChisq ? quantityNumbers(rows, 'snr') : ranking.numbers(rows)),
      chisq: singlePrecision(rows, chisq),
      phase: singlePrecision(rows, findQuantity(rows, 'coa_phase')),
      sigmasq: singlePrecision(rows, findColumn(rows, 'sigmasq')),
    };
    requireFinite(batch.timeNs, 'the time', rows);
    requireFinite(batch.snr, 'snr', rows);
    requireFinite(batch.rank, snglRanking, rows);
    return toReleasableBatch(batch);
  }

  const isWanted = (ifo: string): boolean => ifos.length === 0 || ifos.includes(ifo);
  for await (const input of inputs) {
    const [flags, seen]: [Flag[], Set<string>] = [[], new Set()];
    try {
      for await (const all of readSingleTriggers(input, flags, settings.table))
        for (const [ifo, rows] of byDetector(all, input.name).filter(([ifo]) => isWanted(ifo))) {
          seen.add(ifo);
          if (!batches.has(ifo)) batches.set(ifo, []);
          batches.get(ifo)!.push(batchOf(rows, input.name));
        }
    } catch (error) {
      throw locate(error, input.name);
    }
    // Time that names no detector is that of the file's own triggers.
    const own = flags
      .map(detectorTimeOf)
      .flatMap((time) => (time.ifo ? [time] : [...seen].map((ifo) => ({ ...time, ifo }))));
    recorded.push(...own);
    for (const ifo of seen) if (!own.some((time) => time.ifo === ifo)) unrecorded.set(ifo, input.name);
  }

  // A detector that was searched counts even if it has no triggers.
  const names = [...new Set([...batches.keys(), ...recorded.map(({ ifo }) => ifo!)])].filter(isWanted).sort();
  const missing = ifos.find((ifo) => !names.includes(ifo));
  if (missing)
    throw new Failure(`no input has triggers of ${missing}; add its file, or leave it out of --ifos`);
  for (const { ifo } of settings.segments)
    if (ifo && isWanted(ifo) && !names.includes(ifo))
      warn(`no input has triggers of ${ifo}, so it is left out`);
  const { templates, indexOf } = registry.finish();
  epoch ??= 0n;
  const detectors = names.map((ifo) => {
    const sources = { ...settings, recorded: unrecorded.has(ifo) ? [] : recorded };
    if (unrecorded.has(ifo) && recorded.some((time) => time.ifo === ifo))
      warn(
        `does not record the time that it searched, so the livetime of ${ifo} must come from --segments`,
        unrecorded.get(ifo),
      );
    const { searched, live } = liveTimeOf(ifo, sources);
    const own = batches.get(ifo) ?? [];
    const total = sumOf(own.map(({ snr }) => snr.length));
    const outside = countOutside(own, createSegmentTest(searched, epoch!));
    if (outside > 0)
      note(`${ifo}: ${outside} of ${total} triggers lie outside its segments, and are left out`);
    const detector = groupTriggers({ ifo, live }, own, indexOf, epoch!);
    detail(`${ifo}: ${detector.snr.length} triggers in ${secondsIn(live)} s`);
    return detector;
  });
  const set = { epoch, templates, detectors };
  warnIfBanksDiffer(set);
  return set;
}

function countOutside(batches: readonly TriggerBatch[], isInside: (timeNs: number) => boolean): number {
  let count = 0;
  for (const { timeNs } of batches)
    for (let row = 0; row < timeNs.length; row++) if (!isInside(timeNs[row])) count++;
  return count;
}
