import { defineVerb } from '../../lib/cli/command.js';
import { longFlag, numberWhere, oneOf, option, positive, repeated, text } from '../../lib/cli/options.js';
import { Failure, UsageError } from '../../lib/errors.js';
import { warn } from '../../lib/log.js';
import {
  INJECTION_OPTIONS,
  VOLUME_HEADINGS,
  VOLUME_OPTIONS,
  WITH_LIVETIME,
  volumeMethod,
} from './options.js';

const FIT_OPTIONS = {
  farUnit: option(
    '--far-unit <unit>',
    "unit of the candidates' false-alarm rates, if their file does not record it; gstlal's are in Hz, pipedown's and the LVK catalogues' per year",
    oneOf('Hz', 'per-year'),
    { default: 'Hz', usedWith: 'statistic=FAR', unusedWith: '--background' },
  ),
  farSpan: option(
    '--far-span <factor>',
    'fit the slope of log volume between FAR / FACTOR and FAR x FACTOR',
    numberWhere('a factor above 1', (value) => value > 1),
    { default: '10', usedWith: 'statistic=FAR or --background' },
  ),
  ...VOLUME_OPTIONS,
};

export const loudest = defineVerb({
  name: 'loudest',
  summary: 'Find the loudest zero-lag candidate and, with injections, its volume and lambda',
  description:
    'Without --injections it writes one record for each set of instruments. With injections and a livetime, the output can be piped into gw-upperlimit limit.',
  operands: '[candidates...]',
  options: {
    statistic: option('--statistic <expression>', 'column or expression for the ranking statistic', text, {
      default: 'combined_far',
    }),
    datatype: option('--datatype <name>', 'datatype of the candidates in the experiment tables', text, {
      default: 'exclude_play',
      usedWith: 'tables=experiment',
    }),
    instruments: option(
      '--instruments <names>',
      'use only candidates from times when exactly these detectors were on, such as H1,L1',
      text,
    ),
    injections: repeated('--injections <file>', 'measure the volume and lambda from these injections', text, {
      requires: WITH_LIVETIME,
    }),
    ...INJECTION_OPTIONS,
    background: repeated(
      '--background <file>',
      'background triggers, for converting the statistic to a false-alarm rate',
      text,
    ),
    backgroundLivetime: option(
      '--background-livetime <seconds>',
      'livetime of --background (default the livetime recorded in that file)',
      positive,
      {
        requires: '--background',
      },
    ),
    ...FIT_OPTIONS,
  },
  headings: {
    Candidates: '--statistic --table --instruments --datatype',
    Injections: '--injections --triggers --window --missed',
    Lambda: '--far-unit --far-span --background --background-livetime',
    ...VOLUME_HEADINGS,
  },
  rules: [
    { when: '--missed or --triggers or --background', requires: '--injections' },
    { when: Object.values(FIT_OPTIONS).map(longFlag).join(' or '), usedWith: '--injections' },
  ],
  examples: [
    {
      description: 'Find the candidate with the lowest false-alarm rate',
      run: 'gw-upperlimit loudest rate-candidates.ndjson',
    },
    {
      description: 'Upper limit on the rate from the loudest candidate',
      run: 'gw-upperlimit loudest rate-candidates.ndjson --injections limit-injections.csv --distribution uniform --livetime 2592000 | gw-upperlimit',
    },
  ],
  async run(job, options) {
    job.outputFormat();
    const { injectionSources, livetimeOf } = await import('./injections.js');
    const { injectionsForCandidates } = await import('../../lib/pipeline/limits/thresholds.js');
    const { readBackground, readTriggers } = await import('../../lib/formats/candidates.js');
    const { volumeGroups } = await import('../../lib/pipeline/limits/volume-estimates.js');
    const { loudestEvents, loudestSearches } = await import('../../lib/pipeline/limits/loudest.js');
    const { isFalseAlarmRate } = await import('../../lib/quantities/false-alarms.js');
    const { checkSyntaxIfEmpty } = await import('../../lib/quantities/selector.js');
    const { statisticNamed } = await import('../../lib/quantities/statistic.js');
    const { rowsFromRecords } = await import('../../lib/tables/rows.js');
    const { table, datatype, instruments } = options;
    const method = volumeMethod(job, options);
    const statistic = await statisticNamed(options.statistic);
    job.setContext('statistic', isFalseAlarmRate(statistic.name) ? 'FAR' : `the ${statistic.name}`);
    const sources = await injectionSources(job, options);
    const { searched } = sources;
    let hasExperiments = false;
    const candidates = readTriggers(job.inputs(), {
      table,
      lag: { datatype, onUse: () => (hasExperiments = true) },
    });
    // Injections are ranked by the statistic too, and may have a column of that name.
    const checked =
      options.injections.length > 0 ? candidates : checkSyntaxIfEmpty(candidates, statistic.name);
    const events = await loudestEvents(checked, statistic, { instruments, searched });
    job.setContext('tables', ...(hasExperiments ? ['experiment'] : []));
    if (options.injections.length === 0)
      return job.write([rowsFromRecords(events.map(({ record }) => record))]);

    if (instruments && !searched)
      warn(
        'all the injections are used, whichever instruments were on; pass --segments to select them by time',
      );
    const noiseInputs = job.sideInputs(options.background, { needsColumnNames: true });
    const background = await readBackground(noiseInputs, table, statistic);
    const { loudness } = background;
    const noiseLivetimeS = options.backgroundLivetime ?? background.livetimeS;
    if (options.background.length > 0 && noiseLivetimeS === undefined)
      throw new UsageError('--background needs --background-livetime, since the file records no livetime');
    if (options.background.length > 0 && events.length > 0 && loudness.length === 0)
      throw new Failure('has no triggers; use a larger background', options.background[0]);
    const injections = job.sideInputs(options.injections, { needsColumnNames: true });
    const givenUnit = job.typed.has('--far-unit') || options.farUnit !== 'Hz' ? options.farUnit : undefined;
    const { batches, periodS } = await injectionsForCandidates(
      { ...sources, injections },
      statistic,
      givenUnit,
      events.at(0)?.periodS,
    );
    const searchedS = searched?.livetimeS;
    const livetimeS = livetimeOf(job, batches, options.livetime ?? searchedS)!;
    const groups = await volumeGroups(batches, { ...method, searchedS });
    const records = loudestSearches(events, groups, {
      statistic,
      livetimeS,
      farPeriodS: periodS,
      span: options.farSpan,
      background: loudness.length > 0 ? { ...background, livetimeS: noiseLivetimeS! } : undefined,
    });
    await job.write([rowsFromRecords(records)]);
  },
});
