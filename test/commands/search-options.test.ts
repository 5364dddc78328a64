/** The option rules and side files of gw-upperlimit, gw-grb and gw-segments. */
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, failure, output, sh } from '../support/run.js';

const cwd = join(ROOT, 'examples/data');

test.each([
  ['gw-upperlimit limit-searches.ndjson --emit pdf', '--level 0.5 --lower --relative-errors'],
  [
    'gw-upperlimit volume limit-injections.csv --distribution uniform',
    '--window 2 --statistic snr --lambda 1 --min-param 5',
  ],
  ['gw-upperlimit loudest rate-candidates.ndjson', '--mass-bins 1,2 --far-span 3 --datatype all_data'],
  [
    'gw-grb offsource grb-H1.txt --on-source 1187008877,1187008883',
    '--before 2 --flag X --sensitivity-order L1',
  ],
  ['gw-segments cat segments-h1.txt', '--text-columns 2 --path a --process-id 3 --ilwdchar-compat'],
  [
    'gw-segments vetoes segments-definer.xml --source segments-flags.ndjson --by flag',
    '--timeout 3 --cumulative',
  ],
])('%s: %s change nothing, and are reported', async (line, extra) => {
  const { stdout, stderr } = await sh(`${line} ${extra}`, { cwd });
  expect(stdout).toBe(await output(line, { cwd }));
  for (const flag of extra.match(/--[\w-]+/g)!) expect(stderr).toContain(`${flag} has no effect`);
});

test.each([
  [
    'gw-upperlimit loudest rate-candidates.ndjson --injections limit-injections.csv',
    'requires --livetime, --segments or',
  ],
  ['gw-upperlimit volume limit-injections.csv --max-param 400', 'requires --distribution'],
  ['gw-grb trials --on-source 30,36', 'requires --off-source or'],
  ['gw-segments cat segments-h1.txt --append', 'requires --output'],
])('%s is refused', async (line, message) => {
  expect(await failure(line, { cwd, code: 2 })).toContain(message);
});

test.each([
  'gw-upperlimit loudest rate-candidates.ndjson --injections limit-injections.csv --livetime 1e6',
  'gw-segments clip segments-flags.ndjson --segments segments-h1.txt',
])('--from does not reach the side file of %s', async (line) => {
  expect(await output(`${line} --from ndjson`, { cwd })).toBe(await output(line, { cwd }));
});
