/** The on-source windows that a call asks for. */
import { duration, finiteTime } from '../../lib/cli/finite-times.js';
import type { Job } from '../../lib/cli/job.js';
import { type OptionValues, option, repeated, text } from '../../lib/cli/options.js';
import { UsageError } from '../../lib/errors.js';
import { type Segment, formatSegment } from '../../lib/segments/list.js';
import { type Fields, cellToText, gpsCell } from '../../lib/tables/cell.js';
import type { Gps } from '../../lib/time/gps.js';
import { span } from './options.js';

export const WINDOW_OPTIONS = {
  onSource: option('--on-source <start,end>', 'the on-source window', span),
  time: option('--time <time>', 'the time of a trigger, around which the window lies', finiteTime),
  triggers: repeated('--triggers <file>', 'external triggers, each with such a window', text),
  before: option('--before <seconds>', 'how long before a trigger its window starts', duration, {
    default: '5',
  }),
  after: option('--after <seconds>', 'how long after a trigger its window ends', duration, { default: '1' }),
};

export interface Window {
  labels: Fields;
  onSource: Segment;
}

/** For messages. */
export function windowTitle({ labels, onSource }: Window): string {
  return cellToText(labels.grb) || formatSegment(onSource);
}

export async function windowsOf(job: Job, options: OptionValues<typeof WINDOW_OPTIONS>): Promise<Window[]> {
  const { onSource, time, triggers, before, after } = options;
  if ([onSource, time, triggers[0]].filter((given) => given !== undefined).length !== 1) {
    throw new UsageError(
      'the on-source window is needed once; give one of --on-source, --time and --triggers',
    );
  }
  if (onSource) return [{ labels: {}, onSource }];
  if (before + after === 0n) throw new UsageError('the window is empty; give --before or --after a length');
  const around = (trigger: { name?: string; time: Gps }): Window => ({
    labels: { grb: trigger.name, time: gpsCell(trigger.time) },
    onSource: [trigger.time - before, trigger.time + after],
  });
  if (time !== undefined) return [around({ time })];
  const { readTriggerTimes } = await import('../../lib/formats/grb/triggers.js');
  const files: Window[][] = [];
  for await (const input of job.withOperands(triggers).inputs())
    files.push((await readTriggerTimes(input)).map(around));
  return files.flat();
}
