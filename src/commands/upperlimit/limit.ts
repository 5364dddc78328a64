import { defineVerb } from '../../lib/cli/command.js';
import { flag, fraction, list, numberWhere, oneOf, option, positive, text } from '../../lib/cli/options.js';
import { Failure } from '../../lib/errors.js';
import type { GriddedDensity } from '../../lib/inference/gridded-density.js';
import type { SearchGroup } from '../../lib/formats/searches.js';
import type { Rows } from '../../lib/tables/rows.js';
import { nonNegativeOrInfinite } from './options.js';

const PRIOR_POWERS = { flat: 0, jeffreys: -0.5 };

export const limit = defineVerb({
  name: 'limit',
  summary: 'Compute the upper limit on the rate from one or more searches',
  description:
    'Each input row is one search, with the fields vt, lambda and optionally vt_error. Each mass bin gets a separate limit.',
  options: {
    levels: list('--level <fractions>', 'credible levels', fraction, {
      default: '0.9',
      aliases: ['--alpha'],
      unusedWith: '--emit=pdf',
    }),
    lower: flag('--lower', 'also write the one-sided lower limit', { unusedWith: '--emit=pdf' }),
    calibrationError: option(
      '--calibration-error <fraction>',
      'fractional volume error shared by all searches; about 3 times the amplitude calibration error',
      numberWhere('a fraction from 0 to 2, such as 0.1', (value) => value >= 0 && value <= 2),
      { default: '0', aliases: ['--calerr'] },
    ),
    relativeErrors: flag('--relative-errors', 'apply the calibration factor to vt_error as well as to vt', {
      usedWith: ['--calibration-error', 'values=vt_error'],
    }),
    prior: option(
      '--prior <prior>',
      'prior on the rate; jeffreys is rate^-1/2 (default flat)',
      oneOf('flat', 'jeffreys'),
    ),
    priorFile: option(
      '--prior-file <file>',
      'read the prior from rows of rate and density, such as the output of --emit pdf',
      text,
      {
        conflicts: '--prior',
      },
    ),
    maxRate: option('--max-rate <rate>', 'upper bound of the prior on the rate', positive),
    lambda: option(
      '--lambda <value>',
      'use this value instead of the field lambda of every search: 0 if the loudest event is noise, inf if it is a signal',
      nonNegativeOrInfinite,
    ),
    by: list('--by <fields>', 'group rows by these fields, and compute a limit for each group', text),
    emit: option('--emit <what>', 'write the limits, or the posterior density', oneOf('summary', 'pdf'), {
      default: 'summary',
    }),
  },
  examples: [
    {
      description: 'The 90% limit from two searches',
      run: 'gw-upperlimit limit-searches.ndjson --calibration-error 0.1',
    },
    {
      description: 'Save the posterior of the first search',
      run: 'head -1 limit-searches.ndjson | gw-upperlimit --emit pdf -o first-run.ndjson',
    },
    {
      description: 'Use that posterior as the prior for the second search',
      run: 'tail -1 limit-searches.ndjson | gw-upperlimit --prior-file first-run.ndjson --lower',
    },
  ],
  async run(job, options) {
    job.outputFormat();
    const { readRatePriors, readSearches } = await import('../../lib/formats/searches.js');
    const { loudestEventPosterior } = await import('../../lib/inference/loudest-event.js');
    const { quantileOf } = await import('../../lib/inference/positive-distribution.js');
    const { captionedDensity, densityRows, roundToTenDigits } =
      await import('../../lib/inference/density-rows.js');
    const { rowsFromRecords } = await import('../../lib/tables/rows.js');

    let priorOf: (group: SearchGroup) => number | GriddedDensity = () =>
      PRIOR_POWERS[options.prior ?? 'flat'];
    if (options.priorFile !== undefined)
      for await (const input of job.sideInputs([options.priorFile]))
        priorOf = await readRatePriors(input, options.by);
    const groups = await readSearches(job.inputs(), options);
    const hasErrors = groups.some(({ searches }) => searches.some(({ vtError }) => vtError > 0));
    job.setContext('values', ...(hasErrors ? ['vt_error'] : []));
    const results = groups.map((group) => {
      const model = { ...options, prior: priorOf(group), maxRate: options.maxRate ?? Infinity };
      try {
        return { ...group, posterior: loudestEventPosterior(group.searches, model) };
      } catch (error) {
        throw error instanceof Failure && group.name ? new Failure(`${group.name}: ${error.message}`) : error;
      }
    });
    const densityOf = ({ posterior, labels, unit }: (typeof results)[number], asRows = densityRows): Rows =>
      asRows(posterior, 'rate', { ...labels, unit: unit?.rateName });
    if (options.emit === 'pdf') return job.write(results.map((each) => densityOf(each)));
    const records = results.flatMap(({ posterior, labels, unit }) =>
      options.levels.map((level) => ({
        ...labels,
        level,
        lower: options.lower ? roundToTenDigits(quantileOf(posterior, 1 - level)) : undefined,
        upper: roundToTenDigits(quantileOf(posterior, level)),
        unit: unit?.rateName,
      })),
    );
    const [{ level, upper }] = records;
    await job.write([rowsFromRecords(records)], {
      illustrate: () =>
        results.length === 1
          ? { density: densityOf(results[0], captionedDensity), marks: { level, lower: 0, upper } }
          : undefined,
    });
  },
});
