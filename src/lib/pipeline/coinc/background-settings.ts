/** What a saved background records of the run that made it, so that an injection run can be compared with that. */
import { Failure } from '../../errors.js';
import { crc32 } from '../../io/checksums.js';
import { warn } from '../../log.js';
import { NO_TIME } from '../../segments/list.js';
import { findColumn, numbersOf, requireColumn } from '../../tables/fields.js';
import type { Column, Rows } from '../../tables/rows.js';
import { type Gps, gpsToSeconds } from '../../time/gps.js';
import { type DetectorTime, timeOfDetector } from './livetime.js';
import type { TriggerCut } from './read.js';

export interface BackgroundSettings {
  readonly coincThreshold: number;
  readonly clusterWindow: Gps;
  /** From `selectionChecksum`. */
  readonly selection: number;
}

/** Stands for the cuts and the vetoed time of each detector, however they were ordered or split into files. */
export function selectionChecksum(
  cuts: readonly TriggerCut[],
  vetoes: readonly DetectorTime[],
  ifos: readonly string[],
): number {
  const vetoed = ifos.flatMap((ifo) => {
    const { starts, ends } = timeOfDetector(vetoes, ifo) ?? NO_TIME;
    return starts.length > 0 ? [`${ifo} ${starts.join()} ${ends.join()}`] : [];
  });
  const parts = new Set([...cuts.map(({ text }) => text), ...vetoed]);
  return crc32(Buffer.from([...parts].sort().join('\n'))) | 0;
}

export function settingsColumns({ clusterWindow, selection }: BackgroundSettings, length: number): Column[] {
  return [
    {
      name: 'cluster_window',
      type: 'real_8',
      values: new Float64Array(length).fill(gpsToSeconds(clusterWindow)),
    },
    { name: 'selection_checksum', type: 'int_4s', values: new Int32Array(length).fill(selection) },
  ];
}

/** The last two only warn, since a run over part of the data may need only part of the vetoes. Older files lack them. */
export function compareSettings(rows: Rows, settings: BackgroundSettings, file: string): void {
  const differing = (column: Column | undefined, own: number): number | undefined =>
    column && numbersOf(rows, column).find((saved) => saved !== own);
  const { coincThreshold, clusterWindow, selection } = settings;
  const threshold = differing(requireColumn(rows, 'coinc_threshold'), coincThreshold);
  if (threshold !== undefined)
    throw new Failure(
      `was made with --coinc-threshold ${threshold}, not ${coincThreshold}; use the same options in both runs`,
    );
  if (!findColumn(rows, 'selection_checksum'))
    warn('does not record its cuts, vetoes and --cluster-window; check that this run has the same', file);
  const consequence = 'so its false-alarm rates may not hold for this run; use the same in both runs';
  const window = differing(findColumn(rows, 'cluster_window'), gpsToSeconds(clusterWindow));
  if (window !== undefined) warn(`was made with --cluster-window ${window}, ${consequence}`, file);
  if (differing(findColumn(rows, 'selection_checksum'), selection) !== undefined)
    warn(`was made with other --trigger-cuts or --veto segments, ${consequence}`, file);
}
