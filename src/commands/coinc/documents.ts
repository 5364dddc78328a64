import { statSync } from 'node:fs';
import type { Job } from '../../lib/cli/job.js';
import { sidePsds } from '../../lib/cli/strain-options.js';
import type { Items } from '../../lib/formats/stream.js';
import { coincDocument, tablesDocument } from '../../lib/pipeline/coinc/documents.js';
import type { CoincResult } from '../../lib/pipeline/coinc/run.js';
import type { Spectrum } from '../../lib/signal/series.js';
import type { CoincOptions } from './options.js';

const isFile = (path: string): boolean =>
  path !== '-' && statSync(path, { throwIfNoEntry: false })?.isFile() === true;

/** The PSDs are read at once, so that a bad file stops the run before its long part. */
export async function documentsOf(
  job: Job,
  options: CoincOptions,
): Promise<Record<'tables' | 'coinc', (result: CoincResult) => Items>> {
  const psds: Spectrum[] = [];
  for (const path of options.psds) psds.push(...(await sidePsds(job, path)));
  const reopen = job.operands.length > 0 && job.operands.every(isFile) ? () => job.inputs() : undefined;
  const openSeries = options.snrSeries.length > 0 ? () => job.sideInputs(options.snrSeries) : reopen;
  const settings = { ...options, psds, reopen, openSeries };
  return {
    tables: (result) => tablesDocument(result, settings),
    coinc: (result) => coincDocument(result, settings),
  };
}
