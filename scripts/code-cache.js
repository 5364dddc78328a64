// Saves the bytecode of what a small run of each command uses, so that no start pays for compiling it.
// A cache of the whole bundle would be four times as large, and slower to load.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

/** Arguments and stdin, in examples/data. The other commands do long work, and get only their start-up cached. */
const SMALL_RUNS = {
  'gw-tconvert': ['0'],
  'gw-segments': ['info segments-h1.txt'],
  'gw-ligolw-cat': ['coincs.xml rate-background.csv rate-candidates.ndjson -q'],
  'gw-whiten': [
    '-q --emit psd --method median',
    Array.from({ length: 64 }, (_, n) => `${n / 4} ${Math.sin(n * n)}\n`).join(''),
  ],
  'gw-svd-bank': ['split templates.csv'],
  'gw-rate': ['posterior - rate-candidates.ndjson', 'f_over_b\n100\n0.1\n'],
  'gw-upperlimit': ['limit', 'vt,lambda\n1,0\n'],
  'gw-credible': ['pe-samples.txt'],
};

const RUN_AND_SAVE = `
  const [name, ...args] = process.argv.slice(1);
  const launch = require('../../dist/launch.cjs');
  const script = launch.compile(name);
  process.on('exit', () => require('fs').writeFileSync('../../dist/' + name + '.cache', script.createCachedData()));
  const { main, command } = launch.load(name, script);
  main(command, args);`;

export async function cacheCode(name) {
  const [args, input = ''] = SMALL_RUNS[name] ?? ['--help'];
  const running = promisify(execFile)(
    process.execPath,
    ['-e', RUN_AND_SAVE, '--', name, ...args.split(' ')],
    {
      cwd: 'examples/data',
    },
  );
  running.child.stdin.on('error', () => {}).end(input);
  await running;
}
