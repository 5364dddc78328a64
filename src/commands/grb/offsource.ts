import { defineVerb } from '../../lib/cli/command.js';
import { duration, finiteTime } from '../../lib/cli/finite-times.js';
import type { Job } from '../../lib/cli/job.js';
import {
  type OptionValues,
  count,
  flag,
  list,
  option,
  positiveCount,
  repeated,
  text,
} from '../../lib/cli/options.js';
import { Failure, UsageError } from '../../lib/errors.js';
import { readEach } from '../../lib/formats/read-each.js';
import { warn } from '../../lib/log.js';
import {
  type OnSourceWindow,
  analyzableTime,
  selectFlags,
  whyNoOffSource,
} from '../../lib/search/external-trigger.js';
import { networkOffSource } from '../../lib/segments/off-source.js';
import { SENSITIVITY_ORDER } from '../../lib/sky/horizons.js';
import { gpsCell } from '../../lib/tables/cell.js';
import { rowsFromRecords } from '../../lib/tables/rows.js';
import type { Gps } from '../../lib/time/gps.js';
import { detector, span } from './options.js';

const WINDOW_OPTIONS = {
  onSource: option('--on-source <start,end>', 'on-source window, as two GPS times or dates', span, {
    conflicts: '--time or --triggers',
  }),
  time: option(
    '--time <time>',
    'time of the external trigger; the on-source window is placed around it',
    finiteTime,
    {
      conflicts: '--triggers',
    },
  ),
  triggers: repeated(
    '--triggers <file>',
    'file of external triggers; an on-source window is placed around each',
    text,
  ),
  before: option('--before <seconds>', 'length of the on-source window before the trigger', duration, {
    default: '5',
    unusedWith: '--on-source',
  }),
  after: option('--after <seconds>', 'length of the on-source window after the trigger', duration, {
    default: '1',
    unusedWith: '--on-source',
  }),
};

async function windowsOf(job: Job, options: OptionValues<typeof WINDOW_OPTIONS>): Promise<OnSourceWindow[]> {
  const { onSource, time, triggers, before, after } = options;
  if (onSource) return [{ labels: {}, onSource }];
  if (before + after === 0n)
    throw new UsageError('the on-source window is empty; set --before or --after above 0');
  const around = (trigger: { name?: string; time: Gps }): OnSourceWindow => ({
    labels: { grb: trigger.name, time: gpsCell(trigger.time) },
    onSource: [trigger.time - before, trigger.time + after],
  });
  if (time !== undefined) return [around({ time })];
  const { readTriggerTimes } = await import('../../lib/formats/grb/triggers.js');
  return (await readEach(job.sideInputs(triggers, { needsColumnNames: true }), readTriggerTimes)).map(around);
}

export const offsource = defineVerb({
  name: 'offsource',
  aliases: ['off-source'],
  summary: 'Find the off-source segment around an on-source window, for one detector or the best network',
  description:
    'The input files are segment lists of analyzable time. Write H1=FILE if neither the flag name nor the file name identifies the detector.',
  options: {
    ...WINDOW_OPTIONS,
    padding: option(
      '--padding-time <seconds>',
      'time lost to filtering at each end of the off-source segment',
      duration,
      {
        default: '0',
        aliases: ['--padding'],
      },
    ),
    minTrials: option('--min-trials <n>', 'minimum number of off-source trials', count),
    maxTrials: option('--max-trials <n>', 'maximum number of off-source trials', count),
    asymmetric: flag(
      '--asymmetric',
      'allow different numbers of trials before and after the on-source window',
      { aliases: ['--no-symmetric'] },
    ),
    ifos: list('--ifo <detectors>', 'use only these detectors', detector, { aliases: ['--ifos'] }),
    minIfos: option(
      '--min-ifos <n>',
      'minimum number of detectors in the network (default 2, or 1 if only one detector is given)',
      positiveCount,
    ),
    order: list(
      '--sensitivity-order <detectors>',
      'order in which to prefer detectors, most sensitive first',
      detector,
      {
        unusedWith: 'detector=one',
        default: SENSITIVITY_ORDER.join(),
      },
    ),
    flags: repeated('--flag <pattern>', 'use only the flags with this name; * and ? are wildcards', text, {
      usedWith: 'segments=named',
    }),
    strict: flag('--strict', 'fail if a window has no off-source segment'),
  },
  rules: [{ requires: '--on-source or --time or --triggers' }],
  examples: [
    {
      description: 'Find the off-source segment for one detector',
      run: 'gw-grb offsource grb-H1.txt --on-source 1187008877,1187008883',
    },
    {
      description: 'Choose the best network for each trigger',
      run: 'gw-grb offsource grb-H1.txt grb-L1.txt --triggers grb-triggers.csv --padding-time 72 --max-trials 340',
    },
  ],
  async run(job, options) {
    const { padding, minTrials, maxTrials, ifos } = options;
    if ((minTrials ?? 0) > (maxTrials ?? Infinity))
      throw new UsageError('--min-trials is above --max-trials; swap or correct them');
    const windows = await windowsOf(job, options);
    const { readDetectorFlags } = await import('../../lib/formats/grb/detector-flags.js');
    const all = await readDetectorFlags(job.operands, (paths) => job.withOperands(paths).inputs());
    const analyzable = analyzableTime(selectFlags(all, options.flags, ifos), options.order);
    job.setContext('segments', all.some(({ name }) => name) ? 'named' : 'unnamed');
    job.setContext('detector', analyzable.size > 1 ? 'more than one' : 'one');
    const needed = options.minIfos ?? Math.min(2, analyzable.size);
    const rules = { padding, minTrials, maxTrials, symmetric: !options.asymmetric };
    const records = windows.flatMap((window) => {
      const found = networkOffSource(analyzable, window.onSource, rules, needed);
      if (!found) {
        if (options.strict) throw new Failure(whyNoOffSource(window, analyzable, needed));
        warn(whyNoOffSource(window, analyzable, needed));
        return [];
      }
      return {
        ...window.labels,
        start: gpsCell(found.segment[0]),
        end: gpsCell(found.segment[1]),
        ifos: found.ifos.join() || undefined,
        trials: found.trialsBefore + found.trialsAfter,
        trials_before: found.trialsBefore,
        trials_after: found.trialsAfter,
        on_source_start: gpsCell(window.onSource[0]),
        on_source_end: gpsCell(window.onSource[1]),
        padding_time: gpsCell(padding),
      };
    });
    await job.write([rowsFromRecords(records)]);
  },
});
