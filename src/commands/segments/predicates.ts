/** Verbs that answer yes or no by their exit code. */
import { type Verb, defineVerb } from '../../lib/cli/command.js';
import { finiteTime } from '../../lib/cli/finite-times.js';
import type { Job } from '../../lib/cli/job.js';
import { type OptionValues, flag, option } from '../../lib/cli/options.js';
import { UsageError } from '../../lib/errors.js';
import * as algebra from '../../lib/segments/algebra.js';
import { activeTimeOf } from '../../lib/segments/flag.js';
import { requireFlags } from '../../lib/segments/flag-files.js';
import { type SegmentList, extentOf, listOf } from '../../lib/segments/list.js';
import { rowsFromRecords } from '../../lib/tables/rows.js';
import { readFlagFiles } from './flags.js';
import { READ_OPTIONS, SPAN_OPTIONS, requestedSegment } from './options.js';

/** 1 and 2 mean that the question could not be answered. */
const NO = 3;

const TEST_OPTIONS = {
  ...SPAN_OPTIONS,
  time: option('--time <time>', 'use this GPS time or date as the second input', finiteTime, {
    conflicts: '--start or --end',
  }),
  print: flag('--print', 'also write the answer as a record'),
  ...READ_OPTIONS,
};

async function operandsOf(job: Job, options: OptionValues<typeof TEST_OPTIONS>): Promise<SegmentList[]> {
  const hasSpan = (options.start ?? options.end) !== undefined;
  // An instant is the shortest segment that holds it.
  const given = [
    ...(hasSpan ? [requestedSegment(options)] : []),
    ...(options.time === undefined ? [] : [[options.time, options.time + 1n] as const]),
  ];
  if (Math.max(job.operands.length, 1) + given.length !== 2)
    throw new UsageError(
      'this test needs two inputs; give two files, or one file with either --time or --start and --end',
    );
  const lists = (await readFlagFiles(job, options)).map((file) => activeTimeOf(requireFlags(file)));
  return given.length > 0 ? [lists[0], listOf(given)] : lists;
}

/** 1 if the first lies wholly after the second with a gap between, -1 if wholly before, else 0. */
function orderOf(first: SegmentList, second: SegmentList): number {
  const [a, b] = [extentOf(first), extentOf(second)];
  return !a || !b ? 0 : a[0] > b[1] ? 1 : a[1] < b[0] ? -1 : 0;
}

function testVerb(
  name: string,
  summary: string,
  test: (first: SegmentList, second: SegmentList) => boolean,
  exampleDescription: string,
  operands: string,
): Verb {
  return defineVerb({
    name,
    summary,
    description: `Exits 0 for yes and ${NO} for no. Each input is reduced to the time when any of its flags is active. --time, or --start and --end, can replace the second input.`,
    operands: '[first] [second]',
    options: TEST_OPTIONS,
    examples: [{ description: exampleDescription, run: `gw-segments ${name} ${operands} && echo yes` }],
    async run(job, options) {
      const [first, second] = await operandsOf(job, options);
      const result = test(first, second);
      if (options.print || job.shared.output !== undefined)
        await job.write([rowsFromRecords([{ [name]: result, order: orderOf(first, second) }])]);
      return result ? 0 : NO;
    },
  });
}

export const contains = testVerb(
  'contains',
  'Test whether the first segment list contains all of the second',
  algebra.contains,
  'Was H1 observing at this time?',
  'segments-h1.txt --time 1400000100.5',
);
export const intersects = testVerb(
  'intersects',
  'Test whether two segment lists overlap',
  algebra.intersects,
  'Is there any coincident time?',
  'segments-h1.txt segments-l1.txt',
);
export const connects = testVerb(
  'connects',
  'Test whether two segment lists touch without overlapping',
  algebra.connects,
  'Does this span touch a segment without overlapping any?',
  'segments-h1.txt --start 1400004000 --end 1400004100',
);
export const disjoint = testVerb(
  'disjoint',
  'Test whether two segment lists neither overlap nor touch',
  algebra.areDisjoint,
  'Is this span separate from every segment?',
  'segments-h1.txt --start 1400004100 --end 1400004200',
);
