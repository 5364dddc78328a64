/**
 * What each file in stored/ must read back as. The values are those of inputs/ and make-stored.sh, or follow from
 * them by a formula. A number in quotes is compared digit by digit.
 */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { HERE, recordsOf } from './calls.js';

const named = (stem, suffixes) => suffixes.replace(/\S+/g, (suffix) => `${stem}.${suffix}`);
const table = (names, ...rows) =>
  rows.map((row) => Object.fromEntries(names.split(' ').map((name, index) => [name, row[index]])));
const isRow = (record) => record._kind === undefined;

const ROWS = table(
  'id ifo time snr note',
  ['9007199254740993', 'H1', 1126259462.5, 8.25, 'a, "b" <é>'],
  [-2, 'L1', 1126259463.25, 1.5e-23, '=1+1'],
);
const TRIGGERS = table(
  'process_id event_id ifo end_time end_time_ns mass1 mass2 snr chisq chisq_dof',
  [3, 10, 'H1', 1000000020, 123456789, 1.4, 1.3, 9.5, 27, 16],
  [3, 11, 'H1', 1000000020, 323456789, 1.6, 1.2, 6.25, 45, 16],
  [3, 12, 'L1', 1000000020, 130000001, 1.4, 1.3, 8, 30, 16],
  [3, 13, 'L1', 1000000071, 999999999, 10, 1.4, 14, 600, 16],
  [3, 14, 'H1', 1000000008, 0, 2.1, 1.1, 5.5, 24, 16],
);
const ACTIVE = table('start end', ['1400000001.000000001', 1400000002.5], [1400000050, 1400000060]);
const FLAG = [
  { flag: 'H1:TEST:2', list: 'known', start: 1400000000, end: 1400000100 },
  ...ACTIVE.map((segment) => ({ flag: 'H1:TEST:2', list: 'active', ...segment })),
];
const STRAIN = [1e-21, -2e-21, 3e-21, 7e-22, 5e-22, -1e-21, 2.5e-21, 4e-21];
const SAMPLES = STRAIN.map((value, index) => ({ time: 1000000000.5 + index / 16, value }));
const PSD = [1e-44, 4e-46, 9e-46, 1.6e-45, 2.5e-45].map((psd, index) => ({ frequency: 2 * index, psd }));
const TEMPLATES = table('mass1 mass2 spin1z spin2z', [36, 29, 0.25, 0], [38, 30, 0, -0.5]);
const PEAK_DENSITY = 1 / (2 * Math.sqrt(2 * Math.PI));
/** The 90% limit with no background is ln 10 over the sensitive VT. */
const limit = (vt) => [{ level: 0.9, upper: Math.LN10 / vt }];
const CHAIN = recordsOf('--to csv', readFileSync(join(HERE, 'stored/chain-samples.csv'), 'utf8'));

export const READ_BACK = [
  {
    files: `${named('rows', 'ndjson json csv csv.gz tsv txt xml sqlite h5')} rows-columns.h5`,
    read: 'gw-ligolw-cat FILE',
    only: isRow,
    records: ROWS,
  },
  {
    files: 'printed.txt',
    read: 'gw-ligolw-cat FILE',
    records: ROWS.map(({ id, ifo, snr }) => ({ col1: id, col2: ifo, col3: snr })),
  },
  {
    files: `${named('document', 'xml.gz xml.bz2 xml.xz')} document-columns.h5`,
    read: 'gw-ligolw-cat FILE -t sngl_inspiral',
    records: TRIGGERS,
  },
  {
    files: `${named('document', 'xml ndjson sqlite h5')} document-ilwd.xml`,
    read: 'f=FILE; for t in sngl_inspiral coinc_event_map; do gw-ligolw-cat $f -t $t; done',
    records: [
      ...TRIGGERS,
      ...table('coinc_event_id table_name event_id', [7, 'sngl_inspiral', 12], [7, 'sngl_inspiral', 10]),
    ],
  },
  {
    files: named('document', 'xml ndjson sqlite'),
    read: 'gw-ligolw-cat FILE',
    only: (record) => record.Name === 'time_slide:table' || record._table === 'coinc_event',
    records: [
      { Column_Type: ['int_8s', 'int_8s', 'lstring', 'real_8'] },
      { coinc_event_id: 7, instruments: 'H1,L1', nevents: 2, likelihood: null },
    ],
  },
  {
    files: 'files.cache',
    read: 'gw-ligolw-cat FILE',
    records: table('observatory description start end url', [
      'H',
      'STRAIN',
      1000000000,
      1000000064,
      'file://localhost/data/H-STRAIN-1000000000-64.hdf5',
    ]),
  },
  {
    files: `${named('flags', 'ndjson xml h5 json sqlite')} flags-ilwd.xml`,
    read: 'gw-segments cat FILE',
    records: [{ _kind: 'flag', flag: 'H1:TEST:2', description: 'A made-up flag' }, ...FLAG],
  },
  { files: named('flags', 'csv tsv'), read: 'gw-segments cat FILE', only: isRow, records: FLAG },
  { files: 'segments-2.txt segments-3.txt segments-4.txt', read: 'gw-segments cat FILE', records: ACTIVE },
  {
    files: named('segments', 'ndjson xml h5 json csv'),
    read: 'gw-segments cat FILE',
    only: isRow,
    records: ACTIVE.map((segment) => ({ flag: 'H1:PLAIN:1', list: 'active', ...segment })),
  },
  {
    files: named('strain', 'ndjson h5 txt csv tsv'),
    read: 'gw-whiten FILE --emit strain --to csv',
    records: SAMPLES,
  },
  {
    files: named('strain-float32', 'ndjson h5'),
    read: 'gw-whiten FILE --emit strain --to csv',
    tolerance: 1e-7,
    records: SAMPLES,
  },
  {
    files: named('strain', 'ndjson h5'),
    read: 'gw-whiten FILE --emit strain',
    records: [{ _kind: 'series', ifo: 'H1', channel: 'H1:TEST', start: 1000000000.5, sample_rate: 16 }],
  },
  {
    // The release read this one only as an array.
    files: 'strain.xml',
    read: 'gw-ligolw-cat FILE -a H1:TEST',
    records: STRAIN.map((real, index) => ({ time: index / 16, real })),
  },
  {
    files: `${named('psd', 'ndjson xml h5 txt csv')} ${named('asd', 'ndjson h5 txt csv')}`,
    read: 'gw-whiten --psd FILE --emit psd --to csv',
    records: PSD,
  },
  {
    files: named('psd', 'ndjson xml h5'),
    read: 'gw-whiten --psd FILE --emit psd',
    records: [{ _kind: 'spectrum', ifo: 'H1', f0: 0, delta_f: 2 }],
  },
  {
    // A match of 1 with a new waveform shows that the filters, the mixing matrices and the PSD are all read right.
    files: named('bank', 'xml.gz h5.gz ndjson.gz'),
    read: 'gw-svd-bank verify FILE',
    tolerance: 1e-3,
    records: TEMPLATES.map((row, index) => ({
      ...row,
      template_id: index + 1,
      match: 1,
      norm: 1,
      sigma_ratio: 1,
    })),
  },
  {
    files: 'pieces.ndjson pieces/H1-0000_SPLIT_BANK_0000-0-0.xml.gz',
    read: 'gw-svd-bank build FILE --reference-psd ../inputs/coarse-psd.txt --sample-rate 512 | gw-svd-bank info --emit templates',
    records: TEMPLATES.map((row) => ({ ...row, bank_id: '0_0' })),
  },
  {
    files: named('draws', 'ndjson json'),
    read: 'gw-population eval FILE --at 30,32',
    records: table('mass density', [30, PEAK_DENSITY], [32, PEAK_DENSITY * Math.exp(-0.5)]),
  },
  {
    // The probit transform keeps the Gaussian only approximately.
    files: 'draws-probit.json',
    read: 'gw-population eval FILE --at 50',
    tolerance: 3e-3,
    records: [{ mass: 50, density: PEAK_DENSITY }],
  },
  {
    // With another start and seed, the first six steps can come only from the file.
    files: 'chain.h5',
    read: "gw-rate sample --ln-density '-(x - 5)^2 - (y + 3)^2' --start x=50,y=30 --seed 9 --walkers 8 --steps 7 --burn 0 --chain-file FILE",
    records: [...CHAIN, ...Array(8).fill({ step: 6 })],
  },
  { files: 'chain-samples.csv', read: 'gw-ligolw-cat FILE', records: CHAIN },
  {
    // One bin out to 100 Mpc, taken at its centre as 4 pi r^2 dr, for one year.
    files: named('volume', 'ndjson csv'),
    read: 'gw-upperlimit FILE',
    tolerance: 1e-6,
    records: [{ ...limit(4 * Math.PI * 0.05 ** 2 * 0.1)[0], unit: 'Gpc^-3 yr^-1' }],
  },
  {
    files: 'posterior.ndjson.gz',
    read: `echo '{"vt":2,"lambda":0}' | gw-upperlimit --prior-file FILE`,
    tolerance: 1e-4,
    records: limit(2 + 2),
  },
  {
    files: named('injections', 'xml ndjson h5'),
    read: 'gw-ligolw-cat FILE -t sim_inspiral',
    records: table(
      'geocent_end_time mass1 mass2 distance longitude latitude',
      [1000000008, 30, 20, 400, 1, 0.5],
    ),
  },
  {
    files: 'select.ini',
    read: 'gw-ligolw-cat ../inputs/coincs.xml --options FILE',
    records: table('ifo snr', ['H1', 9.5], ['L1', 14]),
  },
  {
    files: 'whiten.ini',
    read: 'gw-whiten --options FILE --to csv',
    records: PSD.map(({ frequency, psd }) => ({ frequency, asd: Math.sqrt(psd) })),
  },
  {
    files: 'limit.ini',
    read: `echo '{"vt":1,"lambda":0}' | gw-upperlimit --options FILE`,
    tolerance: 1e-6,
    records: [{ level: 0.95, upper: Math.log(20) }],
  },
  {
    files: 'rate.ini',
    read: 'gw-rate posterior ../inputs/rate-candidates.ndjson --options FILE',
    records: table('class level', ['signal', 0.5], ['background', 0.5]),
  },
  {
    files: 'build.ini',
    read: 'gw-svd-bank build ../inputs/pair.csv --options FILE --sample-rate 512 | gw-svd-bank info --emit banks',
    records: [{ templates: 2, f_low: 30 }],
  },
];
