import { defineVerb } from '../../lib/cli/command.js';
import type { Job } from '../../lib/cli/job.js';
import { option, positive } from '../../lib/cli/options.js';
import { Failure, UsageError } from '../../lib/errors.js';
import { triggerNameAt } from '../../lib/formats/grb/names.js';
import { SENSITIVITY_ORDER, detectorThresholds, sortBySensitivity } from '../../lib/sky/horizons.js';
import { type Fields, cellToText } from '../../lib/tables/cell.js';
import { findColumn, numbersOf, requireColumn } from '../../lib/tables/fields.js';
import { cellAt, recordAt, rowsFromRecords } from '../../lib/tables/rows.js';
import { detector, horizonsByDetector, horizonsOption } from './options.js';

interface Entry {
  record: Fields;
  horizon: number;
  /** The detectors of one trigger, by name; shared among their entries. */
  network: Map<string, number>;
  ifo: string;
}

async function readEntries(job: Job): Promise<Entry[]> {
  const entries: Entry[] = [];
  const networks = new Map<string, Entry['network']>();
  for await (const rows of job.rows()) {
    const ifos = requireColumn(rows, 'ifo');
    const grb = findColumn(rows, 'grb');
    const labels = [grb, findColumn(rows, 'time')];
    for (const [row, horizon] of numbersOf(rows, requireColumn(rows, 'horizon')).entries()) {
      const ifo = cellToText(cellAt(ifos, row));
      const key = labels.map((column) => column && cellToText(cellAt(column, row))).join('\n');
      const network = networks.get(key) ?? networks.set(key, new Map()).get(key)!;
      if (!(horizon >= 0 && horizon < Infinity)) {
        throw new Failure(`the horizon is ${horizon}; give a distance from 0 up`, rows.place?.(row));
      }
      if (network.has(ifo)) {
        throw new Failure(
          `${ifo} comes twice; tell triggers apart by a grb or time field`,
          rows.place?.(row),
        );
      }
      const record = recordAt(rows, row);
      if (grb) record[grb.name] = triggerNameAt(grb, row);
      entries.push({ record, horizon, ifo, network: network.set(ifo, horizon) });
    }
  }
  return entries;
}

export const thresholds = defineVerb({
  name: 'thresholds',
  summary: "SNR thresholds from horizons: the best detector's is raised",
  description: 'In: rows with ifo and horizon. Out: the same rows with threshold.',
  options: {
    least: option('--min-threshold <snr>', 'the threshold of all but the best detector', positive, {
      required: true,
    }),
    most: option('--max-threshold <snr>', 'the most that the best one gets', positive, { default: '7.5' }),
    horizons: horizonsOption('the horizons, instead of rows'),
  },
  examples: [
    {
      says: 'Thresholds for each trigger',
      run: 'gw-grb horizon grb-triggers.csv --horizons H1=107,L1=218,V1=58 | gw-grb thresholds --min-threshold 4.5',
    },
  ],
  async run(job, { least, most, horizons }) {
    if (least >= most)
      throw new UsageError(`--min-threshold must be below --max-threshold, which is ${most}`);
    const network = horizonsByDetector(horizons);
    if (network.size > 0 && job.operands.length > 0)
      throw new UsageError('give --horizons or files, not both');
    const given = horizons.map(([ifo, horizon]) => ({ record: { ifo, horizon }, horizon, ifo, network }));
    const records = (given.length > 0 ? given : await readEntries(job)).map((entry) => {
      const all = detectorThresholds([...entry.network.values()], least, most);
      return { ...entry.record, threshold: all[[...entry.network.keys()].indexOf(entry.ifo)] };
    });
    await job.write([rowsFromRecords(records)]);
  },
});

export const order = defineVerb({
  name: 'order',
  summary: 'Detectors in the order of sensitivity in which offsource tries them',
  operands: '[detectors...]',
  reads: false,
  options: {},
  examples: [{ says: 'The most sensitive first', run: 'gw-grb order V1 H2 L1' }],
  async run(job) {
    const named = job.operands.flatMap((word) => word.split(',')).map((name) => detector(name));
    const sorted = named.length > 0 ? sortBySensitivity(named, SENSITIVITY_ORDER) : SENSITIVITY_ORDER;
    await job.write([
      rowsFromRecords(sorted.map((ifo) => ({ ifo, rank: SENSITIVITY_ORDER.indexOf(ifo) + 1 }))),
    ]);
  },
});
