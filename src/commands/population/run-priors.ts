import type { Job } from '../../lib/cli/job.js';
import { UsageError } from '../../lib/errors.js';
import { nestedMatrix } from '../../lib/population/covariance.js';
import { rowsFromRecords } from '../../lib/tables/rows.js';
import { spaceOfOptions } from './draws.js';
import type { PriorOptions } from './fit.js';
import {
  type Setting,
  checkPriorOptions,
  choicesOf,
  priorOfEvent,
  priorOfPopulation,
  readSetting,
} from './setting.js';

function settingOfBounds(options: PriorOptions): Setting {
  if (options.bounds.length === 0) throw new UsageError('--priors-from bounds needs --bounds');
  return { space: spaceOfOptions(options, !options.noProbit), sampled: [], drawn: [] };
}

export async function runPriors(job: Job, options: PriorOptions): Promise<void> {
  checkPriorOptions(options);
  const isFromBounds = options.priorsFrom === 'bounds';
  const setting =
    isFromBounds && job.operands.length === 0 ? settingOfBounds(options) : await readSetting(job, options);
  const { space } = setting;
  const common = {
    names: [...space.names],
    bounds: space.bounds.map((range) => [...range]),
    probit: space.probit,
  };
  if (options.hierarchical) {
    const { sigma, a } = priorOfPopulation(setting, options);
    return job.write([rowsFromRecords([{ ...common, sigma: [...sigma], a }])]);
  }
  const records = (isFromBounds ? [undefined] : setting.sampled).map((event) => {
    const { k, covariance, df, mean } = priorOfEvent(space, choicesOf(options, space), event);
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
