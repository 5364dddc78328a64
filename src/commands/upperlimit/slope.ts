import { defineVerb } from '../../lib/cli/command.js';
import { option, text } from '../../lib/cli/options.js';
import { Failure } from '../../lib/errors.js';

export const slope = defineVerb({
  name: 'slope',
  summary: 'Fit a straight line to ln volume, for volumes measured elsewhere',
  description:
    'Each row needs the field volume. With x = ln FAR, lambda = slope / (FAR x livetime) at the loudest event.',
  options: {
    x: option('--against <expression>', 'column or expression to fit against, such as log(far)', text, {
      default: 'x',
    }),
  },
  examples: [
    {
      description: 'Fit volumes measured at three false-alarm rates',
      run: "printf 'far,volume\\n1e-9,10\\n1e-8,12\\n1e-7,15\\n' | gw-upperlimit slope --against 'log(far)'",
    },
  ],
  async run(job, options) {
    const { logVolumeFit } = await import('../../lib/inference/loudest-lambda.js');
    const { numbersFrom } = await import('../../lib/quantities/selector.js');
    const { warn } = await import('../../lib/log.js');
    const { FINITE, NON_NEGATIVE } = await import('../../lib/tables/constraints.js');
    const { rowsFromRecords } = await import('../../lib/tables/rows.js');
    const [xOf, volumeOf] = [await numbersFrom(options.x, FINITE), await numbersFrom('volume', NON_NEGATIVE)];
    const x: number[] = [];
    const volumes: number[] = [];
    for await (const rows of job.rows()) {
      for (const value of xOf(rows)) x.push(value);
      for (const value of volumeOf(rows)) volumes.push(value);
    }
    if (new Set(x).size < 2) throw new Failure('a slope needs volumes at two values of x; give more rows');
    if (volumes.includes(0)) warn('a volume is 0, so there is no fit; slope and intercept are written as 0');
    await job.write([rowsFromRecords([logVolumeFit(x, volumes)])]);
  },
});
