/** The runs of the verbs that work on plain templates: place, coverage and export. */
import { type ModelRange, DEFAULT_F_FINAL_HZ, templatesWithModels } from '../../lib/bank/template-groups.js';
import { signalParameters, withFittingFactors } from '../../lib/bank/placement/coverage.js';
import { noiseWeightsOf } from '../../lib/bank/placement/noise.js';
import { type NoiseWeights, waveformParametersOf } from '../../lib/bank/placement/overlap.js';
import { type PlacementPlan, newTemplates, stripsToPlace } from '../../lib/bank/placement/plan.js';
import { placeTemplates } from '../../lib/bank/placement/stochastic.js';
import { coverageSummary } from '../../lib/bank/placement/summary.js';
import type { Job } from '../../lib/cli/job.js';
import type { OptionValues } from '../../lib/cli/options.js';
import { startProgress } from '../../lib/cli/progress.js';
import { runSteps } from '../../lib/cli/steps.js';
import { sidePsds } from '../../lib/cli/strain-options.js';
import { Failure, UsageError } from '../../lib/errors.js';
import { templateBankOutput } from '../../lib/formats/bank/template-bank.js';
import { readTemplateGroups, readSignalRows } from '../../lib/formats/bank/templates.js';
import { choosePsd } from '../../lib/formats/psd.js';
import { readEach } from '../../lib/formats/read-each.js';
import { note, warn } from '../../lib/log.js';
import { createWorkerPool } from '../../lib/pipeline/bank/worker-pool.js';
import type { Spectrum } from '../../lib/signal/series.js';
import { cellToText } from '../../lib/tables/cell.js';
import { rowsFromRecords } from '../../lib/tables/rows.js';
import { chirpMass } from '../../lib/waveforms/binary.js';
import type { Approximant } from '../../lib/waveforms/models.js';
import { readInputTemplates } from './input-templates.js';
import type { MATCH_OPTIONS } from './options.js';

type MatchValues = OptionValues<typeof MATCH_OPTIONS> & { threads?: number };

async function noiseOf(job: Job, values: MatchValues): Promise<NoiseWeights> {
  const { flow, maxFFinal = DEFAULT_F_FINAL_HZ, instruments } = values;
  if (flow >= maxFFinal) throw new UsageError(`--flow must be below --max-f-final, ${maxFFinal} Hz`);
  const psds: Spectrum[] = [];
  const names: string[] = [];
  for (const path of values.referencePsd) {
    const held = await sidePsds(job, path);
    for (const ifo of new Set(held.map(({ fields }) => cellToText(fields.ifo)))) {
      if (ifo && instruments.length > 0 && !instruments.includes(ifo)) continue;
      psds.push(choosePsd(held, ifo, path));
      names.push(ifo || path);
    }
  }
  const missing = instruments.find((ifo) => !names.includes(ifo));
  if (missing && psds.every(({ fields }) => fields.ifo))
    throw new Failure(`--reference-psd has no PSD for ${missing}; check --instrument`);
  if (psds.length > 1) note(`using the harmonic mean of the PSDs of ${names.join(', ')}`);
  const noise = noiseWeightsOf(psds, flow, maxFFinal);
  const firstHz = noise.inversePsd.findIndex((weight) => weight > 0) * noise.deltaFHz;
  if (firstHz > flow + 1)
    warn(`the PSD starts at ${firstHz} Hz, so the band from --flow to there is left out`);
  return noise;
}

export async function placeBank(
  job: Job,
  values: MatchValues &
    Omit<PlacementPlan, 'fLowHz'> & {
      extend: string[];
      tolerance: number;
      seed: number;
      sampleRateHz?: number;
    },
): Promise<void> {
  const { space, minimalMatch, tolerance, seed, sampleRateHz, flow, approximant: models } = values;
  const strips = stripsToPlace({ ...values, fLowHz: flow });
  const noise = await noiseOf(job, values);
  const groups = await readEach(job.sideInputs(values.extend), readTemplateGroups);
  const given = templatesWithModels(groups, models);
  const pool = createWorkerPool(values.threads, { advance() {}, stop() {} });
  const request = {
    noise,
    sampleRateHz,
    space,
    models,
    minimalMatch,
    seed,
    strips,
    given: given.map(waveformParametersOf),
    tolerance,
  };
  const placed = await runSteps('placing', strips.length, 'strips', placeTemplates(request, pool)).finally(
    pool.close,
  );
  const added = newTemplates(placed.slice(given.length), given, values);
  if (models.length === 0)
    note(
      `using ${[...new Set(placed.map(({ approximant }) => approximant))].join(' and ')}; --approximant chooses the model`,
    );
  note(
    `placed ${added.length} templates${given.length > 0 ? ` in addition to the ${given.length} from --extend` : ''}`,
  );
  const { items, writers } = templateBankOutput([...given, ...added], flow);
  await job.write(items, { writers });
}

export async function checkCoverage(
  job: Job,
  values: MatchValues & { signals: string[]; signalApproximant?: Approximant; emit: string; regions: number },
): Promise<void> {
  const { minimalMatch, approximant: models } = values;
  const noise = await noiseOf(job, values);
  const templates = templatesWithModels(await readInputTemplates(job), models);
  const batches = await readEach(job.sideInputs(values.signals), readSignalRows);
  const signals = batches.flatMap((rows) => signalParameters(rows, models, values.signalApproximant));
  const pool = createWorkerPool(values.threads, startProgress('matching', signals.length, 'signals'));
  await pool.begin(
    'beginFitting',
    { noise, templates: templates.map(waveformParametersOf), signals },
    signals.length * 2 ** 13,
  );
  const fits = await pool.map('fit', signals.length).finally(pool.close);
  const fitted = fits.map((fit, at) => ({ ...fit, mchirp: chirpMass(signals[at]) }));
  const summary = coverageSummary(fitted, values.regions, minimalMatch);
  await job.write(
    values.emit === 'summary' ? [rowsFromRecords(summary)] : withFittingFactors(batches, fits, templates),
  );
  const { below, min_fitting_factor: lowest } = summary.at(-1)!;
  note(
    `${below} of ${fits.length} signals fall below ${minimalMatch}; the lowest fitting factor is ${Number(lowest).toFixed(4)}`,
  );
}

export async function exportTemplates(
  job: Job,
  values: { flow: number; approximant: ModelRange[] },
): Promise<void> {
  const templates = templatesWithModels(await readInputTemplates(job), values.approximant);
  const { items, writers } = templateBankOutput(templates, values.flow);
  await job.write(items, { writers });
}
