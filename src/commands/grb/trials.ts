import { defineVerb } from '../../lib/cli/command.js';
import { duration } from '../../lib/cli/finite-times.js';
import type { Job } from '../../lib/cli/job.js';
import { type OptionValues, option, repeated, text } from '../../lib/cli/options.js';
import { Failure, UsageError, locate } from '../../lib/errors.js';
import { triggerNameAt } from '../../lib/formats/grb/names.js';
import { warn } from '../../lib/log.js';
import { union } from '../../lib/segments/algebra.js';
import { activeTimeOf } from '../../lib/segments/flag.js';
import { type SegmentList, listOf, segmentsOf } from '../../lib/segments/list.js';
import { markedTrials } from '../../lib/segments/off-source.js';
import { cellToText } from '../../lib/tables/cell.js';
import { findColumn, requireColumn, timesOf } from '../../lib/tables/fields.js';
import { type Rows, cellAt, gpsColumn, rowsFromColumns } from '../../lib/tables/rows.js';
import type { Gps } from '../../lib/time/gps.js';
import type { DetectorFlag } from './detector-flags.js';
import { span } from './options.js';
import { type Window, windowTitle } from './windows.js';

const OPTIONS = {
  onSource: option('--on-source <start,end>', 'the on-source window', span),
  offSource: option('--off-source <start,end>', 'the off-source segment', span),
  onFiles: repeated('--on-source-file <file>', "the window, as a segment file or a search's document", text),
  offFiles: repeated('--off-source-file <file>', 'the off-source time, likewise', text),
  padding: option(
    '--padding-time <seconds>',
    'padding to take off each end of the off-source time',
    duration,
    {
      aliases: ['--padding'],
    },
  ),
  vetoes: repeated('--veto <file>', 'segments to veto, as FILE or H1=FILE', text, {
    aliases: ['--veto-file'],
  }),
};

interface Search extends Window {
  offSource: SegmentList;
  padding: Gps;
  /** Its detectors, as offsource wrote them; empty if not known. */
  ifos: string;
  place?: string;
}

async function searchOfOptions(job: Job, options: OptionValues<typeof OPTIONS>): Promise<Search> {
  async function timeOf(flag: string, given: typeof options.onSource, paths: string[]): Promise<SegmentList> {
    if ((given === undefined) === (paths.length === 0) || job.operands.length > 0) {
      throw new UsageError(
        `give one of ${flag} and ${flag}-file, or else only the records of gw-grb offsource`,
      );
    }
    if (given) return listOf([given]);
    const { readCoveredTime } = await import('../../lib/formats/grb/documents.js');
    const lists: SegmentList[] = [];
    for await (const input of job.withOperands(paths).inputs()) lists.push(await readCoveredTime(input));
    return union(lists);
  }
  const windows = segmentsOf(await timeOf('--on-source', options.onSource, options.onFiles));
  if (windows.length !== 1) {
    throw new Failure(`the on-source time is ${windows.length} segments; give just one`, options.onFiles[0]);
  }
  const offSource = await timeOf('--off-source', options.offSource, options.offFiles);
  return { labels: {}, onSource: windows[0], offSource, padding: options.padding ?? 0n, ifos: '' };
}

async function* searchesOfRecords(job: Job, padding: Gps | undefined): AsyncGenerator<Search> {
  for await (const rows of job.rows()) {
    const [onStarts, onEnds, starts, ends] = ['on_source_start', 'on_source_end', 'start', 'end'].map(
      (name) => timesOf(rows, requireColumn(rows, name)),
    );
    const [grb, time, ifos, pads] = ['grb', 'time', 'ifos', 'padding_time'].map((name) =>
      findColumn(rows, name),
    );
    const paddings = pads && timesOf(rows, pads);
    for (let row = 0; row < rows.length; row++) {
      const place = rows.place?.(row);
      if (onStarts[row] >= onEnds[row] || starts[row] >= ends[row]) {
        throw new Failure('a segment does not end after it starts; correct the row', place);
      }
      yield {
        labels: { grb: grb && triggerNameAt(grb, row), time: time && cellAt(time, row) },
        onSource: [onStarts[row], onEnds[row]],
        offSource: listOf([[starts[row], ends[row]]]),
        padding: padding ?? paddings?.[row] ?? 0n,
        ifos: cellToText(ifos && cellAt(ifos, row)),
        place,
      };
    }
  }
}

function trialRows(search: Search, vetoes: SegmentList): Rows {
  const { labels, onSource, offSource, padding } = search;
  const { bins, onSourceIndex, vetoed, hasGaps } = markedTrials(onSource, offSource, padding, vetoes);
  const title = windowTitle(search);
  if (hasGaps) warn(`the off-source time of ${title} has gaps; trials in them count as vetoed`);
  if (vetoed[onSourceIndex]) warn(`a veto overlaps the on-source window of ${title}`);
  return rowsFromColumns([
    ...Object.entries(labels).flatMap(([name, cell]) =>
      cell === undefined ? [] : { name, values: vetoed.map(() => cell) },
    ),
    { name: 'trial', values: vetoed.map((_, trial) => trial) },
    gpsColumn('start', bins.starts),
    gpsColumn('end', bins.ends),
    { name: 'on_source', values: vetoed.map((_, trial) => trial === onSourceIndex) },
    { name: 'vetoed', values: vetoed },
  ]);
}

async function* allTrials(
  searches: AsyncIterable<Search> | Search[],
  flags: DetectorFlag[],
): AsyncGenerator<Rows> {
  const vetoesOf = new Map<string, SegmentList>();
  for await (const search of searches) {
    const { ifos, place } = search;
    // A veto of a detector outside the network costs no trial.
    if (!vetoesOf.has(ifos))
      vetoesOf.set(ifos, activeTimeOf(flags.filter(({ ifo }) => !ifo || !ifos || ifos.includes(ifo))));
    try {
      yield trialRows(search, vetoesOf.get(ifos)!);
    } catch (error) {
      throw place === undefined ? error : locate(error, place);
    }
  }
}

export const trials = defineVerb({
  name: 'trials',
  summary: 'Divide the off-source time into trials, and mark the on-source one and those vetoed',
  description: 'In: the records of gw-grb offsource, unless options give the on- and off-source time.',
  options: OPTIONS,
  examples: [
    {
      says: 'The trials around a time',
      run: 'gw-grb offsource grb-H1.txt --time 1187008882 --max-trials 6 | gw-grb trials --veto grb-vetoes.txt',
    },
    { says: 'From given segments', run: 'gw-grb trials --on-source 30,36 --off-source 0,66' },
  ],
  async run(job, options) {
    const { onSource, offSource, onFiles, offFiles, vetoes } = options;
    const isGiven = (onSource ?? offSource ?? onFiles[0] ?? offFiles[0]) !== undefined;
    const searches = isGiven
      ? [await searchOfOptions(job, options)]
      : searchesOfRecords(job, options.padding);
    const flags =
      vetoes.length > 0 ? await (await import('./detector-flags.js')).readDetectorFlags(job, vetoes) : [];
    await job.write(allTrials(searches, flags));
  },
});
