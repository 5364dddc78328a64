/** How released/ was written. Usage: node record.js RELEASE, a built checkout of commit 30bccd6. */
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { HERE, copyFiles, recordsOf, run, surfaceOf } from './calls.js';

const release = resolve(process.argv[2]);
const each = (line, words) => words.split(' ').map((word) => line.replace('%', word));

/** Examples that cost much and show no field that a call below does not. */
const SKIPPED =
  /^gw-filter|> white.ndjson|gw-svd-bank (build|info|verify|convert)|\.png$|\.wav$|masses.ndjson|draws\.json|population-sky.csv -c ra|live.ndjson|data.hdf5|H1.hdf5 --emit horizon|--duration 128|1000000010 --to txt|--thin 10|gw-credible -c rate$|(injections|background)\.svg/;

/** The other examples run on less data. */
const shrink = (line) =>
  line
    .replace(/(gw-simulate noise .*--duration 64)/, '$1 --sample-rate 512')
    .replace('--draws 20', '--draws 2 --se-draws 2 --mc-draws 100')
    .replace('--steps 200', '--steps 20');

/** What the examples in --help leave out: other kinds of output, and failures. They run after the examples. */
const MORE_CALLS = {
  'gw-credible': [
    ...each('gw-credible skymap.fits.gz --emit %', 'cells info'),
    ...each('gw-credible pe-samples.txt -c chirp_mass %', '--emit=pdf --moment=2 --at=30'),
    'gw-credible skymap.fits.gz --modes',
    'gw-credible absent.txt',
  ],
  'gw-dag': ['grep -c "^JOB " run.dag'],
  'gw-filter': [
    'gw-simulate noise --psd coarse-psd.txt --ifo H1 --start 1000000000 --duration 32 --sample-rate 512 | gw-whiten --psd coarse-psd.txt > white.ndjson',
    'gw-filter white.ndjson --bank ../stored/bank.h5.gz --snr-threshold 3',
    'gw-filter white.ndjson --bank ../stored/bank.xml.gz --emit snr --template 1',
    'gw-filter white.ndjson',
  ],
  'gw-ligolw-cat': [
    ...each('gw-ligolw-cat coincs.xml %', '--check --search-segments=out --to=ndjson'),
    ...each('gw-ligolw-cat ../stored/psd.xml %', '--list --to=ndjson'),
    'gw-ligolw-cat coincs.xml -t sngl_inspiral -c ifo -c snr --to txt',
    'head -c 900 coincs.xml | gw-ligolw-cat -t sngl_inspiral',
  ],
  'gw-population': [
    'gw-population fit pe-samples.txt -c chirp_mass --bounds 15,45 --draws 2',
    'gw-population mixture -c ra,dec -b 0,6 -b -1,1 --mean 3,0 --std 0.1,0.1 | gw-population eval -n 20',
    'gw-population mixture -c mass --bounds 2,80 --mean 10 --std 1',
    'gw-population eval ../stored/draws.json --at 29 --gradient',
    ...each('gw-population redshift --coefficients 0,1,0,2 --points 5 --emit %', 'density basis knots'),
  ],
  'gw-rate': [
    ...each('gw-rate posterior rate-candidates.ndjson --emit %', 'pdf signals'),
    'gw-rate posterior rate-candidates.ndjson --emit pdf --vt "0.3 Gpc^3 yr"',
    'gw-rate sample rate-candidates.ndjson --steps 20',
    ...each("gw-rate % population.ndjson --selection 'exp(-redshift/0.3)' -T 2 -n 3", 'vt integrated'),
  ],
  'gw-segments': [
    ...each('gw-segments % segments-h1.txt segments-l1.txt --print', 'contains intersects connects disjoint'),
    'gw-segments contains segments-h1.txt --time 1',
    'gw-segments cat science.h5',
    'gw-segments annotate segments-h1.txt --name H1:A:1 --label a --description b --category 2 --isgood false',
    'gw-segments intersect segments-h1.txt segments-l1.txt',
  ],
  'gw-simulate': [
    'gw-simulate noise --ifo H1 --start 1000000000 --duration 1',
    'gw-simulate injections --start 1000000000 --duration 16 --count 1',
    'gw-simulate inject noise.hdf5 --injections injections.xml --end 1000000001',
  ],
  'gw-svd-bank': [
    'gw-svd-bank split templates.csv --n 6',
    ...each('gw-svd-bank info ../stored/bank.xml.gz --emit %', 'slices banks templates horizon'),
    'gw-svd-bank convert ../stored/bank.xml.gz',
    'gw-svd-bank verify ../stored/bank.xml.gz --min-match 1',
  ],
  'gw-tconvert': [
    ...each('gw-tconvert --as % 1126259462.391', 'gps iso unix jd mjd sidereal leap-seconds'),
    'gw-tconvert not a date',
  ],
  'gw-upperlimit': [
    'gw-upperlimit limit-searches.ndjson --emit pdf',
    'gw-upperlimit volume limit-injections.csv --distribution uniform --mass-bins 1,2,4 --livetime 31557600',
    'gw-upperlimit loudest rate-candidates.ndjson --injections limit-injections.csv --distribution uniform --livetime 2592000',
  ],
  'gw-whiten': [
    'gw-whiten H1.hdf5 --emit strain --end 1000000016 -o short.ndjson',
    ...each(
      'gw-whiten short.ndjson --fft-length 1 --emit %',
      'whitened strain psd asd psds horizon info correlation',
    ),
    'gw-simulate noise --duration 32 --sample-rate 256 --start 1000000100 | gw-whiten --segments <(printf "1000000100 1000000112\\n1000000116 1000000132\\n") --fft-length 2 --emit gaps',
  ],
};

/** Calls whose numbers depend on random draws or on the clock. Only their fields and types are pinned. */
const UNPINNED_VALUES =
  /gw-simulate|gw-filter|H1\.hdf5|short\.ndjson|psd\.xml\.gz|gw-population (fit|sample)|gw-population eval draws|gw-rate sample|population\.ndjson| ago$/;

/** The first record with each set of fields, less any long text or array. */
function firstOfEachShape(records, typesOnly) {
  const shapes = new Map();
  for (const record of records) {
    const key = [
      record._kind,
      record._table,
      record.element,
      record.Name,
      record.list,
      record.class,
      ...Object.keys(record),
    ].join();
    if (shapes.has(key)) continue;
    const isPinned = ([name, value]) =>
      ['_kind', '_table', 'element', 'Name'].includes(name) ||
      (!typesOnly && name !== 'version' && JSON.stringify(value).length < 100);
    const entries = Object.entries(record);
    const types = entries.filter((entry) => !isPinned(entry)).map(([name, value]) => [name, typeof value]);
    shapes.set(key, {
      values: Object.fromEntries(entries.filter(isPinned)),
      types: Object.fromEntries(types),
    });
  }
  return [...shapes.values()];
}

function recordCall(cwd, line) {
  const before = readdirSync(cwd, { recursive: true });
  const { code, stdout, stderr } = run(release, cwd, line);
  if (code !== 0) console.warn(`exit ${code}: ${line}\n  ${stderr.trim()}`);
  const files = readdirSync(cwd, { recursive: true }).filter(
    (name) => !before.includes(name) && !name.includes('.dag.d/'),
  );
  const call = { line, code, files: files.length > 0 ? files.sort() : undefined };
  const records = recordsOf(line, stdout);
  // The wording of an error record may change.
  const typesOnly = UNPINNED_VALUES.test(line) || (code !== 0 && stdout.includes('"_kind":"error"'));
  if (records) return { ...call, records: firstOfEachShape(records, typesOnly) };
  return { ...call, text: typesOnly || stdout === '' ? undefined : stdout };
}

const lines = (items) => `[\n${items.map((item) => JSON.stringify(item)).join(',\n')}\n]`;

mkdirSync(join(HERE, 'released'), { recursive: true });
for (const name of readdirSync(join(release, 'bin')).filter((name) => name.startsWith('gw-'))) {
  const { defaultVerb = null, verbs } = surfaceOf(release, name);
  const folder = mkdtempSync(join(tmpdir(), 'gwkit-compat-'));
  copyFiles(folder);
  const calls = [
    ...verbs
      .flatMap((verb) => verb.examples)
      .filter((line) => !SKIPPED.test(line))
      .map(shrink),
    ...(MORE_CALLS[name] ?? []),
    `${name} --nonsense`,
  ].map((line) => recordCall(join(folder, 'inputs'), line));
  rmSync(folder, { recursive: true });

  // A flag that several verbs share is stated once, with the verbs that have it.
  const flags = new Map();
  for (const verb of verbs) {
    for (const flag of Object.values(verb.flags)) {
      const key = JSON.stringify(flag);
      if (!flags.has(key)) flags.set(key, { ...flag, verbs: [] });
      flags.get(key).verbs.push(verb.names[0]);
    }
  }
  const sections = [
    `"defaultVerb": ${JSON.stringify(defaultVerb)}`,
    `"verbs": ${lines(verbs.map(({ names, operands }) => ({ names, operands })))}`,
    `"flags": ${lines([...flags.values()])}`,
    `"calls": ${lines(calls)}`,
  ];
  writeFileSync(join(HERE, 'released', `${name}.json`), `{\n${sections.join(',\n')}\n}\n`);
}
