import type { Job } from '../../lib/cli/job.js';
import { drawsWriter, loadSelectionFunction } from '../../lib/cli/population-io.js';
import { runSteps } from '../../lib/cli/steps.js';
import { Failure } from '../../lib/errors.js';
import { readEvents } from '../../lib/pipeline/population/events.js';
import { fitPopulation, fitSamples } from '../../lib/pipeline/population/fit.js';
import { nestedMatrix } from '../../lib/population/covariance.js';
import { exposureOf, spaceOfOptions } from '../../lib/population/parameters.js';
import {
  type FitInputs,
  resolvePriorChoices,
  priorOfEvent,
  priorOfPopulation,
  prepareFitInputs,
} from '../../lib/population/fit-inputs.js';
import { rowsFromRecords } from '../../lib/tables/rows.js';
import type { FitOptions, PriorOptions } from './fit-options.js';

/** A prior from the bounds also takes the strength of its mean from --scale, unless --k gives that. */
function stateWidths(job: Job, { std, k, hierarchical, priorsFrom }: PriorOptions): void {
  const isExplicit = std.length > 0 && (hierarchical || k !== undefined || priorsFrom === 'samples');
  job.setContext('widths', isExplicit ? 'explicit prior' : 'derived');
}

async function readFitInputs(job: Job, options: PriorOptions): Promise<FitInputs> {
  const events = await readEvents(job.inputs(), job.operands, options);
  if (options.hierarchical && events.sampled.length + events.drawn.length < 2)
    throw new Failure(
      'there is only one event; give a file for each, or name the column that identifies the events with --by',
    );
  job.setContext('input', events.drawn.length > 0 ? 'mixture-draw' : 'sample');
  return prepareFitInputs(events, options);
}

export async function runFit(job: Job, options: FitOptions): Promise<void> {
  const write = drawsWriter(job);
  stateWidths(job, options);
  const inputs = await readFitInputs(job, options);
  const { space, sampled } = inputs;
  if (!options.hierarchical) return write(await fitSamples(space, sampled, { ...options, runSteps }));
  const selection = await loadSelectionFunction(job, options, space);
  const exposure = options.includeDvdz ? exposureOf(space, options) : undefined;
  await write([await fitPopulation(inputs, { ...options, selection, exposure, runSteps })]);
}

export async function runPriors(job: Job, options: PriorOptions): Promise<void> {
  stateWidths(job, options);
  const isFromBounds = options.priorsFrom === 'bounds';
  const readsNothing = isFromBounds && job.operands.length === 0;
  if (readsNothing) job.setContext('input', 'no');
  const inputs = readsNothing
    ? { space: spaceOfOptions(options, !options.noProbit), sampled: [], drawn: [] }
    : await readFitInputs(job, options);
  const { space } = inputs;
  const common = {
    names: [...space.names],
    bounds: space.bounds.map((range) => [...range]),
    probit: space.probit,
  };
  if (options.hierarchical) {
    const { sigma, a } = priorOfPopulation(inputs, options);
    return job.write([rowsFromRecords([{ ...common, sigma: [...sigma], a }])]);
  }
  const records = (isFromBounds ? [undefined] : inputs.sampled).map((event) => {
    const { k, covariance, df, mean } = priorOfEvent(space, resolvePriorChoices(options, space), event);
    return {
      label: event?.label,
      ...common,
      k,
      covariance: nestedMatrix(covariance, mean.length),
      df,
      mean: [...mean],
    };
  });
  await job.write([rowsFromRecords(records)]);
}
