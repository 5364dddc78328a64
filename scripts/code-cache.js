// Saves the bytecode of what a small run of each command uses, so that no start pays for compiling it.
// A cache of the whole bundle would be four times as large, and slower to load.
import { execFile } from 'node:child_process';
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { promisify } from 'node:util';

const STRAIN = Array.from({ length: 64 }, (_, n) => `${n / 4} ${Math.sin(n * n)}\n`).join('');

/** Arguments and stdin, in examples/data. The other commands do long work, and get only their start-up cached. */
const SMALL_RUNS = {
  'gw-tconvert': ['0'],
  'gw-segments': ['info segments-h1.txt'],
  'gw-ligolw-cat': ['coincs.xml rate-background.csv rate-candidates.ndjson -q -c snr'],
  'gw-whiten': ['-q --emit psd --method median', STRAIN],
  'gw-svd-bank': ['split templates.csv'],
  'gw-rate': ['posterior - rate-candidates.ndjson', 'time,f_over_b\n1,100\n2,0.1\n'],
  'gw-upperlimit': ['limit', 'vt,lambda\n1,0\n'],
  'gw-credible': ['pe-samples.txt -c chirp_mass'],
  'gw-grb': ['horizon --time 1187008882.4 --ra 3.4 --dec -0.4 --ifo H1'],
  'gw-population': ['chi-p-prior', 'chi_p,chi_eff,q\n0.3,0.1,0.8\n'],
  'gw-data': ['list', STRAIN],
  'gw-simulate': ['injections --start 1000000000 --duration 64 --time-step 16'],
};

/** Runs for the further caches that src/launch.ts chooses by a file's suffix. */
const RUNS_BY_SUFFIX = {
  'gw-segments': { xml: ['definer segments-definer.xml'] },
  'gw-credible': { fits: ['skymap.fits.gz'] },
};

const RUN_AND_SAVE = `
  const [name, cache, ...args] = process.argv.slice(1);
  const launch = require('../../dist/launch.cjs');
  const script = launch.compile(name, cache);
  process.on('exit', () => require('fs').writeFileSync(cache, script.createCachedData()));
  const { main, command } = launch.load(name, script);
  main(command, args);`;

async function runAndSave(name, cache, [args, input = '']) {
  const argv = ['-e', RUN_AND_SAVE, '--', name, `../../dist/${cache}.cache`, ...args.split(' ')];
  const running = promisify(execFile)(process.execPath, argv, { cwd: 'examples/data' });
  running.child.stdin.on('error', () => {}).end(input);
  await running;
}

/** V8 checks only the source's length against a cache, so an old one must never outlive its bundle. */
export function removeCaches(name) {
  for (const file of existsSync('dist') ? readdirSync('dist') : [])
    if (file.startsWith(`${name}.`) && file.endsWith('.cache')) rmSync(`dist/${file}`);
}

export async function cacheCode(name) {
  await runAndSave(name, name, SMALL_RUNS[name] ?? ['--help']);
  const further = name in SMALL_RUNS ? { help: ['--help'], ...RUNS_BY_SUFFIX[name] } : {};
  for (const [use, run] of Object.entries(further)) await runAndSave(name, `${name}.${use}`, run);
}
