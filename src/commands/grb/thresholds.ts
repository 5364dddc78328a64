import { defineVerb } from '../../lib/cli/command.js';
import { option, positive, withRules } from '../../lib/cli/options.js';
import { UsageError } from '../../lib/errors.js';
import { readHorizonRecords } from '../../lib/formats/grb/records.js';
import { SENSITIVITY_ORDER, detectorThresholds, sortBySensitivity } from '../../lib/sky/horizons.js';
import { rowsFromRecords } from '../../lib/tables/rows.js';
import { detector, horizonsByDetector, horizonsOption } from './options.js';

export const thresholds = defineVerb({
  name: 'thresholds',
  summary: 'Compute SNR thresholds from horizons, raising that of the most sensitive detector',
  description: 'Reads rows with the columns ifo and horizon, and adds the column threshold.',
  options: {
    least: option(
      '--min-threshold <snr>',
      'SNR threshold of every detector except the most sensitive',
      positive,
      {
        required: true,
      },
    ),
    most: option(
      '--max-threshold <snr>',
      "upper limit on the most sensitive detector's SNR threshold",
      positive,
      {
        default: '7.5',
      },
    ),
    horizons: withRules(
      horizonsOption('use these horizons, such as H1=107,L1=218, instead of reading rows'),
      { conflicts: 'files' },
    ),
  },
  examples: [
    {
      description: 'Thresholds for each trigger',
      run: 'gw-grb horizon grb-triggers.csv --horizons H1=107,L1=218,V1=58 | gw-grb thresholds --min-threshold 4.5',
    },
  ],
  async run(job, { least, most, horizons }) {
    if (least >= most)
      throw new UsageError(`--min-threshold must be below --max-threshold, which is ${most}`);
    const network = horizonsByDetector(horizons);
    const given = horizons.map(([ifo, horizon]) => ({ record: { ifo, horizon }, ifo, network }));
    const records = (given.length > 0 ? given : await readHorizonRecords(job.rows())).map((entry) => {
      const all = detectorThresholds([...entry.network.values()], least, most);
      return { ...entry.record, threshold: all[[...entry.network.keys()].indexOf(entry.ifo)] };
    });
    await job.write([rowsFromRecords(records)]);
  },
});

export const order = defineVerb({
  name: 'order',
  summary: 'Sort detectors by sensitivity, in the order that gw-grb offsource tries them',
  operands: '[detectors...]',
  reads: false,
  options: {},
  examples: [{ description: 'Sort three detectors, most sensitive first', run: 'gw-grb order V1 H2 L1' }],
  async run(job) {
    const named = job.operands.flatMap((word) => word.split(',')).map((name) => detector(name));
    const sorted = named.length > 0 ? sortBySensitivity(named, SENSITIVITY_ORDER) : SENSITIVITY_ORDER;
    await job.write([
      rowsFromRecords(sorted.map((ifo) => ({ ifo, rank: SENSITIVITY_ORDER.indexOf(ifo) + 1 }))),
    ]);
  },
});
