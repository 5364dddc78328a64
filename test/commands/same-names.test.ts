// @module-tag long
/** One table, under each set of names in the vocabulary, means the same to every command that takes a table. */
import { expect, test } from 'vitest';
import { aliasesOf } from '../../src/lib/quantities/names.js';
import { TRUE_WORDS, FALSE_WORDS } from '../../src/lib/quantities/vocabulary.js';
import { folderWith, sh } from '../support/run.js';

const COUNT = 24;
const column = (cell) => Array.from({ length: COUNT }, (_, row) => cell(row));
const spread = (low, high, step) => column((row) => low + ((high - low) * ((row * step + 1) % 29)) / 32);

const TABLE = {
  time: column((row) => 1e9 + 2 + row / 2),
  geocent_end_time: column((row) => 1e9 + 2 + row / 8),
  ifo: column((row) => (row % 2 ? 'L1' : 'H1')),
  mass1: spread(30, 46, 3),
  mass2: spread(20, 28, 5),
  spin1z: spread(-0.5, 0.5, 7),
  distance: spread(10, 394, 1),
  ra: spread(0.1, 6, 11),
  dec: spread(-1, 1, 13),
  inclination: spread(0, 3, 17),
  polarization: spread(0, 3, 19),
  frequency: column((row) => 16 * row),
  density: spread(1, 2, 2),
  found: column((row) => +(row < 9 || row % 3 === 0)),
  weight: column((row) => (1 + (row % 8)) / 16),
};
/** Under one name only. */
const PLAIN = {
  snr: spread(6, 22, 23),
  sampling_pdf: column(() => 1 / 16),
  f_over_b: spread(0.1, 20, 4),
  psd: spread(1e-46, 2e-46, 3),
};

/** Each way to write a quantity: its name, and how a value is written under it. */
function waysToWrite(quantity) {
  const named = (each, write) =>
    aliasesOf(each)
      .filter(({ isStandIn }) => !isStandIn)
      .map(({ name, size }) => ({ name, write: write ?? ((value) => (size === 1 ? value : value / size)) }));
  const ways = named(quantity);
  if (quantity === 'weight') return [...ways, ...named('log_weight', Math.log)];
  if (quantity !== 'found') return ways;
  const spelt = TRUE_WORDS.map((word, at) => ({
    ...ways[at % ways.length],
    write: (is) => (is ? word : FALSE_WORDS[at]),
  }));
  return [ways[0], ...spelt];
}

const csv = (columns) =>
  [Object.keys(columns), ...column((row) => Object.values(columns).map((values) => values[row]))].join('\n') +
  '\n';

const MASSES =
  '{"names":["mass1"],"dim":1,"n_cl":1,"n_pts":0,"alpha":1,"alpha_factor":1,"probit":false,"bounds":[[0,80]],"w":[1],"means":[[38]],"covs":[[[16]]]}\n';
const CANDIDATES = 'time,snr\n1000000002,12\n1000000004,9\n1000000005,15\n';

/** Each call reads t.csv, which has these columns. The names that it types are the vocabulary's own. */
const CALLS = [
  [
    'time ifo snr mass1 distance',
    "gw-ligolw-cat t.csv --where 'mass1 > 32' --cluster 2 --sort distance -c time -c ifo -c mass1 -c distance",
  ],
  ['time ifo snr', 'gw-ligolw-cat t.csv --ifo L1 --veto veto.txt -c snr'],
  ['distance weight', 'gw-credible t.csv -c distance | cut -d, -f2-'],
  ['mass1 density', 'gw-credible t.csv -c mass1 | cut -d, -f2-'],
  [
    'ra dec distance',
    'gw-credible "$EXAMPLES/skymap.fits.gz" --volume --catalogue t.csv | gw-ligolw-cat -c searched_prob -c searched_prob_vol',
  ],
  ['mass1 weight', 'gw-plot t.csv --kind posterior -c mass1 --to svg'],
  ['ra dec', 'gw-plot t.csv --kind sky --to svg'],
  ['mass1 mass2 distance', "gw-plot t.csv -x 'mass1 + mass2' -y distance --to svg"],
  ['mass1 weight', 'gw-population fit t.csv -c mass1 -b 10,70 --draws 2'],
  ['distance', 'gw-population cosmology t.csv | gw-ligolw-cat -c redshift'],
  [
    'mass1 found weight sampling_pdf',
    'gw-rate vt masses.ndjson --each --volume 1 --injections t.csv --total-injections 30',
  ],
  [
    'found weight snr',
    'gw-rate posterior candidates.csv --statistic snr --background background.csv --injections t.csv',
  ],
  ['time f_over_b mass1', 'gw-rate events t.csv --stride 4 --column mass1 --bins 30,38'],
  [
    'mass1 mass2 distance found',
    'gw-upperlimit volume t.csv --distribution uniform --max-param 400 --mass-bins 10,28,50',
  ],
  ['distance found weight', 'gw-upperlimit volume t.csv --distribution uniform --max-param 400'],
  ['time distance', 'gw-upperlimit efficiency t.csv --triggers candidates.csv --distance-bins 0,200,400'],
  ['time ra dec', 'gw-grb horizon t.csv --ifo H1 | gw-ligolw-cat -c horizon'],
  [
    'mass1 mass2 spin1z',
    'gw-svd-bank split t.csv --n 24 | gw-ligolw-cat -t sngl_inspiral -c mchirp -c spin1z',
  ],
  [
    'geocent_end_time mass1 mass2 spin1z distance ra dec inclination polarization',
    'gw-simulate noise --ifo H1 --start 1000000000 --duration 8 --sample-rate 512 | gw-simulate inject --injections <(head -3 t.csv) --psd aLIGO --emit snr',
  ],
  ['frequency psd', 'gw-simulate noise --psd t.csv --duration 1 --sample-rate 128 --to txt'],
];

function folderFor(columns) {
  const side = {
    'masses.ndjson': MASSES,
    'candidates.csv': CANDIDATES,
    'background.csv': csv({ snr: spread(6, 16, 3) }),
  };
  return folderWith({ 't.csv': csv(columns), 'veto.txt': '1000000003 1000000006\n', ...side });
}

/** To seven figures, since a converted value is rounded. */
const rounded = (text) =>
  text
    .replace(/\d+\.\d{7,}/g, (number) => Number(number).toPrecision(7))
    .replace(/(\.\d*?)0+\b/g, '$1')
    .replace(/\.(?!\d)/g, '');

async function run(line, columns) {
  const env = { EXAMPLES: new URL('../../examples/data', import.meta.url).pathname };
  const result = await sh(line, { cwd: folderFor(columns), env });
  expect(result.code, `${Object.keys(columns)}: ${result.stderr}`).toBe(0);
  return result;
}

test.each(CALLS)('%s: %s', { timeout: 120_000 }, async (names, line) => {
  const quantities = names.split(' ');
  const ways = quantities.map((name) =>
    name in PLAIN ? [{ name, write: (value) => value }] : waysToWrite(name),
  );
  const answerIn = async (set, unweighted = false) => {
    const columns = quantities.map((quantity, at) => {
      const { name, write } = ways[at][set % ways[at].length];
      return [
        name,
        (PLAIN[quantity] ?? TABLE[quantity]).map((value) =>
          write(unweighted && quantity === 'weight' ? 1 : value),
        ),
      ];
    });
    return rounded((await run(line, Object.fromEntries(columns))).stdout);
  };
  const first = await answerIn(0);
  expect(first).toMatch(/\d/);
  // The same answer would prove nothing of a command that ignores the weights.
  if (quantities.includes('weight')) expect(await answerIn(0, true)).not.toBe(first);
  for (let set = 1; set < Math.max(...ways.map(({ length }) => length)); set++)
    expect(await answerIn(set), `${ways.map((each) => each[set % each.length].name)}`).toBe(first);
});

test.each(CALLS.filter(([names]) => names.includes('weight')))(
  'weights that disagree get one warning: %s: %s',
  async (names, line) => {
    const columns = Object.fromEntries(names.split(' ').map((name) => [name, PLAIN[name] ?? TABLE[name]]));
    const { stderr } = await run(line, { ...columns, log_weight: spread(-3, 0, 5) });
    expect(
      stderr.match(/warning: the columns weight and log_weight give different weights; using weight\n/g),
    ).toHaveLength(1);
  },
);
