/** The verbs that start from a time and a place on the sky. */
import { optionAngle, orSexagesimal } from '../../lib/cli/angle-options.js';
import { defineVerb } from '../../lib/cli/command.js';
import { finiteTime } from '../../lib/cli/finite-times.js';
import type { Job } from '../../lib/cli/job.js';
import { type OptionValues, flag, list, number, option } from '../../lib/cli/options.js';
import { UsageError, messageOf } from '../../lib/errors.js';
import type { LocatedTrigger } from '../../lib/formats/grb/triggers.js';
import { readEach } from '../../lib/formats/read-each.js';
import { antennaPattern, detectorNamed, geocentreDelayS } from '../../lib/sky/detectors.js';
import { directionalResponse } from '../../lib/sky/horizons.js';
import { type Fields, gpsCell } from '../../lib/tables/cell.js';
import { rowsFromRecords } from '../../lib/tables/rows.js';
import { gmstRad } from '../../lib/time/sidereal.js';
import { detector, horizonsByDetector, horizonsOption } from './options.js';

const UNIT_OPTIONS = {
  degrees: flag('--degrees', 'input angles are in degrees', { conflicts: '--radians' }),
  radians: flag('--radians', 'input angles are in radians, even in an external_trigger table'),
};

const SOURCE_OPTIONS = {
  time: option(
    '--time <time>',
    'arrival time of the signal at the geocentre, as a GPS time or date',
    finiteTime,
    {
      aliases: ['--gps-time'],
    },
  ),
  ra: option('--ra <angle>', 'right ascension, in radians or as HH:MM:SS', orSexagesimal(number)),
  dec: option('--dec <angle>', 'declination, in radians or as DD:MM:SS', orSexagesimal(number)),
  ...UNIT_OPTIONS,
  ifos: list('--ifo <detectors>', 'detectors to report (default H1,L1,V1,K1)', detector, {
    aliases: ['--ifos'],
  }),
};

const SOURCE_RULES = [
  { when: '--time or --ra or --dec', requires: ['--time', '--ra', '--dec'], conflicts: 'files' },
];

const DEFAULT_IFOS = ['H1', 'L1', 'V1', 'K1'];

/** The source given by the options, or else those in the input files. Only the latter are labelled in the output. */
async function sourcesOf(
  job: Job,
  { time, ra, dec, degrees, radians }: Partial<OptionValues<typeof SOURCE_OPTIONS>>,
): Promise<(LocatedTrigger & { labels: Fields })[]> {
  const { positionInRadians, readLocatedTriggers } = await import('../../lib/formats/grb/triggers.js');
  const unit = degrees ? 'degrees' : radians ? 'radians' : undefined;
  if (time === undefined || ra === undefined || dec === undefined) {
    const sources = await readEach(job.inputs(), (input) => readLocatedTriggers(input, unit));
    return sources.map((one) => ({ ...one, labels: { grb: one.name, time: gpsCell(one.time) } }));
  }
  const given = {
    ra: optionAngle(ra, 'ra', unit === 'degrees'),
    dec: optionAngle(dec, 'dec', unit === 'degrees'),
  };
  try {
    return [{ time, ...positionInRadians(given, unit ?? 'radians'), labels: {} }];
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
}

export const horizon = defineVerb({
  name: 'horizon',
  summary: "Compute each detector's horizon distance in the direction of a source",
  options: {
    ...SOURCE_OPTIONS,
    horizons: horizonsOption(
      "each detector's horizon for an overhead source, in any unit, such as H1=107,L1=218 (default 1)",
    ),
  },
  rules: SOURCE_RULES,
  examples: [
    {
      description: 'Horizons towards GRB 170817A, as fractions of the overhead horizon',
      run: 'gw-grb horizon --time 1187008882.4 --ra 3.44616 --dec -0.408084 --ifo H1,L1,V1',
    },
    {
      description: 'Horizons in Mpc, for each trigger in a file',
      run: 'gw-grb horizon grb-triggers.csv --horizons H1=107,L1=218,V1=58',
    },
  ],
  async run(job, options) {
    const overhead = horizonsByDetector(options.horizons);
    const ifos = [options.ifos, [...overhead.keys()], DEFAULT_IFOS].find(({ length }) => length > 0)!;
    const lacking = overhead.size > 0 && ifos.find((ifo) => !overhead.has(ifo));
    if (lacking)
      throw new UsageError(
        `--horizons has no value for ${lacking}; add one, or remove the detector from --ifo`,
      );
    const records = (await sourcesOf(job, options)).flatMap((source) =>
      ifos.map((ifo) => {
        const response = directionalResponse(detectorNamed(ifo), source, gmstRad(source.time));
        return { ...source.labels, ifo, horizon: response * (overhead.get(ifo) ?? 1), response };
      }),
    );
    await job.write([rowsFromRecords(records)]);
  },
});

export const antenna = defineVerb({
  name: 'antenna',
  summary: "Compute each detector's antenna pattern and the signal's arrival time",
  options: {
    ...SOURCE_OPTIONS,
    psi: option('--psi <angle>', 'polarization angle, in radians unless --degrees is given', number, {
      default: '0',
      aliases: ['--polarization'],
    }),
  },
  rules: SOURCE_RULES,
  examples: [
    {
      description: 'Report F+, Fx and the delay from the geocentre',
      run: "gw-grb antenna --time '2015-09-14 09:50:45' --ra 1.95 --dec -1.27 --psi 0.82 --ifo H1,L1",
    },
  ],
  async run(job, options) {
    const psiRad = options.degrees ? (options.psi * Math.PI) / 180 : options.psi;
    const records = (await sourcesOf(job, options)).flatMap((source) =>
      (options.ifos.length > 0 ? options.ifos : DEFAULT_IFOS).map((ifo) => {
        const gmst = gmstRad(source.time);
        const { plus, cross } = antennaPattern(detectorNamed(ifo), source, psiRad, gmst);
        const delay = geocentreDelayS(detectorNamed(ifo), source, gmst);
        const arrival_time = gpsCell(source.time + BigInt(Math.round(delay * 1e9)));
        const response = Math.hypot(plus, cross);
        return { ...source.labels, ifo, fplus: plus, fcross: cross, response, delay, arrival_time, gmst };
      }),
    );
    await job.write([rowsFromRecords(records)]);
  },
});

export const triggers = defineVerb({
  name: 'triggers',
  summary: 'List the external triggers in a file: name, GPS time and position in radians',
  options: UNIT_OPTIONS,
  examples: [{ description: 'Check how a file is read', run: 'gw-grb triggers grb-triggers.csv' }],
  async run(job, options) {
    const records = (await sourcesOf(job, options)).map(({ labels, ra, dec }) => ({ ...labels, ra, dec }));
    await job.write([rowsFromRecords(records)]);
  },
});
