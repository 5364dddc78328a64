import { defineVerb } from '../../lib/cli/command.js';
import { duration } from '../../lib/cli/finite-times.js';
import { count, flag, list, option, positiveCount, repeated, text } from '../../lib/cli/options.js';
import { Failure, UsageError } from '../../lib/errors.js';
import { warn } from '../../lib/log.js';
import { activeTimeOf } from '../../lib/segments/flag.js';
import type { SegmentList } from '../../lib/segments/list.js';
import { nameMatcher } from '../../lib/segments/names.js';
import { networkOffSource, segmentHolding } from '../../lib/segments/off-source.js';
import { SENSITIVITY_ORDER, sortBySensitivity } from '../../lib/sky/horizons.js';
import { gpsCell } from '../../lib/tables/cell.js';
import { rowsFromRecords } from '../../lib/tables/rows.js';
import type { DetectorFlag } from './detector-flags.js';
import { detector } from './options.js';
import { WINDOW_OPTIONS, type Window, windowTitle, windowsOf } from './windows.js';

/** Each detector's time, the most sensitive first. A lone list of no known detector is under ''. */
function analyzableTime(flags: readonly DetectorFlag[], order: readonly string[]): Map<string, SegmentList> {
  const unplaced = flags.find(({ ifo }) => ifo === undefined);
  if (unplaced && flags.length > 1) {
    throw new Failure('it is not clear whose segments these are; name the file as H1=FILE', unplaced.source);
  }
  const ifos = sortBySensitivity(
    flags.map(({ ifo = '' }) => ifo),
    order,
  );
  return new Map(
    ifos.map((name) => {
      const own = flags.filter(({ ifo = '' }) => ifo === name);
      const other = own.find((one) => one.name !== own[0].name);
      if (!other) return [name, activeTimeOf(own)];
      const both = `${own[0].name ?? 'a plain list'} and ${other.name ?? 'a plain list'}`;
      throw new Failure(
        `${name} has both ${both}; choose with --flag, or combine them with gw-segments`,
        other.source,
      );
    }),
  );
}

function whyNone(window: Window, analyzable: Map<string, SegmentList>, needed: number): string {
  const observing = [...analyzable.values()].filter((time) => segmentHolding(time, window.onSource)).length;
  const reason =
    observing >= needed
      ? 'the time around it is too short for --padding-time and --min-trials'
      : observing === 0
        ? 'no analyzable segment holds its window'
        : `${observing} of the detectors observed its window, and --min-ifos is ${needed}`;
  return `${windowTitle(window)} has no off-source segment: ${reason}`;
}

export const offsource = defineVerb({
  name: 'offsource',
  aliases: ['off-source'],
  summary: 'The off-source segment around an on-source window, for one detector or the best network',
  description: 'The files hold analyzable time. Write H1=FILE if neither flag nor file names the detector.',
  options: {
    ...WINDOW_OPTIONS,
    padding: option('--padding-time <seconds>', 'time lost to filtering at each end', duration, {
      default: '0',
      aliases: ['--padding'],
    }),
    minTrials: option('--min-trials <n>', 'the fewest off-source trials that will do', count),
    maxTrials: option('--max-trials <n>', 'the most that are wanted', count),
    asymmetric: flag('--asymmetric', 'allow more trials on one side', { aliases: ['--no-symmetric'] }),
    ifos: list('--ifo <detectors>', 'use only these detectors', detector, { aliases: ['--ifos'] }),
    minIfos: option('--min-ifos <n>', 'the smallest network; 2 unless there is just one list', positiveCount),
    order: list('--sensitivity-order <detectors>', 'the most sensitive first', detector, {
      default: SENSITIVITY_ORDER.join(),
    }),
    flags: repeated('--flag <pattern>', 'use only the flags of this name, with * and ?', text),
    strict: flag('--strict', 'fail if a window has no off-source segment'),
  },
  examples: [
    { says: 'For one detector', run: 'gw-grb offsource grb-H1.txt --on-source 1187008877,1187008883' },
    {
      says: 'For the best network at each trigger',
      run: 'gw-grb offsource grb-H1.txt grb-L1.txt --triggers grb-triggers.csv --padding-time 72 --max-trials 340',
    },
  ],
  async run(job, options) {
    const { padding, minTrials, maxTrials, ifos } = options;
    if ((minTrials ?? 0) > (maxTrials ?? Infinity))
      throw new UsageError('--min-trials is above --max-trials; lower it');
    const windows = await windowsOf(job, options);
    const all = await (await import('./detector-flags.js')).readDetectorFlags(job, job.operands);
    const matchers = options.flags.map((pattern) => nameMatcher(pattern));
    const named = all.filter(
      ({ name }) => !name || matchers.length === 0 || matchers.some((fits) => fits(name)),
    );
    if (named.length === 0)
      throw new Failure('no flag has that name; see gw-segments info, and correct --flag');
    const chosen =
      ifos.length === 0 ? named : named.filter(({ ifo }) => ifo !== undefined && ifos.includes(ifo));
    const absent = ifos.find((name) => !chosen.some(({ ifo }) => ifo === name));
    if (absent)
      throw new Failure(`no segments are known to be ${absent}'s; name their file as ${absent}=FILE`);
    const analyzable = analyzableTime(chosen, options.order);
    const needed = options.minIfos ?? Math.min(2, analyzable.size);
    const rules = { padding, minTrials, maxTrials, symmetric: !options.asymmetric };
    const records = windows.flatMap((window) => {
      const found = networkOffSource(analyzable, window.onSource, rules, needed);
      if (!found) {
        if (options.strict) throw new Failure(whyNone(window, analyzable, needed));
        warn(whyNone(window, analyzable, needed));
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
