import { cpSync, readFileSync, readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { LIMITS } from '../../../src/lib/limits.js';
import { ROOT, describeShared, failure, folderWith, output, sh } from '../../support/run.js';

const { bin, version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const launch = createRequire(import.meta.url)(join(ROOT, 'dist/launch.cjs'));

/** Whether a record has the fields of the line that a page shows, each to the digits shown. */
function isShownAs(record, line) {
  return Object.entries(JSON.parse(line)).every(([field, value]) => {
    if (typeof value !== 'number') return record[field] === value;
    const [, decimals = '', power = '0'] = new RegExp(
      `"${field}": *-?\\d+(?:\\.(\\d+))?(?:e([-+]?\\d+))?`,
    ).exec(line)!;
    return Math.abs(record[field] - value) <= 0.5 * 10 ** (Number(power) - decimals.length);
  });
}

async function runInOrder(examples) {
  const cwd = folderWith();
  cpSync(join(ROOT, 'examples/data'), cwd, { recursive: true });
  for (const { run, shown = [] } of examples) {
    const { stdout, stderr, code } = await sh(`set -e\n${run}`, { cwd });
    expect(code, `${run}\n${stderr}`).toBe(0);
    expect(stderr, run).not.toContain('the volume-time is for the threshold');
    const printed = stdout.split('\n').filter((line) => line.startsWith('{'));
    for (const line of shown)
      expect(
        printed.some((text) => isShownAs(JSON.parse(text), line)),
        `${run}\nprints\n${stdout}\nand not ${line}`,
      ).toBe(true);
  }
}

/** Each block of commands, with the records of the JSON block that follows it, if one does. */
function shellBlocks(path, language = 'sh') {
  const pattern = /^```(sh|bash)\n(.*?)^```(?:\s*(?:<!--[^>]*-->\s*)?```json\n(.*?)\n```)?/gms;
  return [...readFileSync(join(ROOT, path), 'utf8').matchAll(pattern)]
    .filter(([, fence]) => fence === language)
    .map(([, , run, shown]) => ({ run, shown: shown?.split('\n') }));
}

describe.each(Object.keys(bin))('%s', (name) => {
  test('every verb has examples, and they run', async () => {
    const { verbs } = launch.load(name).describe();
    for (const verb of verbs) expect(verb.examples, verb.name).not.toHaveLength(0);
    await runInOrder(verbs.flatMap(({ examples }) => examples));
  });

  test('has --version and --help, and exits 2 for bad usage', async () => {
    expect(await output(`${name} --version`)).toBe(`${version}\n`);
    expect(await output(`${name} --help`)).toMatch(new RegExp(`^Usage: ${name} [^]*\nExamples`));
    expect(await failure(`${name} --nonsense`, { code: 2 })).toContain('--nonsense');
  });

  test('its page names every option', () => {
    const page = readFileSync(join(ROOT, `dist/man/${name}.1`), 'utf8').replaceAll('\\-', '-');
    expect(page).toContain('.SH DESCRIPTION');
    for (const { options } of launch.load(name).describe().verbs) {
      for (const { flags } of options) expect(page).toContain(flags);
    }
  });
});

const pages = [
  'README.md',
  ...['man', 'docs'].flatMap((folder) =>
    readdirSync(join(ROOT, folder), { recursive: true }).map((page) => `${folder}/${page}`),
  ),
];

test.each(pages.filter((page) => page.endsWith('.md') && shellBlocks(page).length > 0))(
  'the examples in %s run',
  async (page) => {
    await runInOrder(shellBlocks(page));
  },
);

test("the tutorial's FAR is that of its livetime, and its rate is its count over its volume-time", () => {
  const [candidate, volume, rate] = shellBlocks('docs/tutorial.md')
    .flatMap((block) => block.shown ?? [])
    .map((line) => JSON.parse(line));
  expect((candidate.far * candidate.livetime ** 2) / 0.1).toBeCloseTo(1, 1);
  const vt = ((4 / 3) * Math.PI * (volume.range / 1000) ** 3 * candidate.livetime) / 31557600;
  expect(volume.vt / vt).toBeCloseTo(1, 1);
  // The error of the volume moves the median a little.
  expect(Math.abs((rate.rate_median * vt) / rate.median - 1)).toBeLessThan(0.1);
});

describeShared('the README', () => {
  test('finds GW150914 in the open data', async () => {
    const [search] = shellBlocks('README.md', 'bash').filter((block) => block.shown);
    expect(search.shown).toHaveLength(1);
    const run = 'for site in H L; do cp $SHARED/data/strain/$site-*-1126259446-32.hdf5 ${site}1.hdf5; done';
    await runInOrder([{ run }, search]);
  });
});

test('the pages are clean under mandoc', async ({ skip }) => {
  skip((await output('command -v mandoc || true')) === '', 'mandoc is not installed');
  expect(await output('mandoc -Tlint dist/man/*')).toBe('');
});

test('gwkit(7) states every limit', () => {
  const page = readFileSync(join(ROOT, 'man/gwkit.md'), 'utf8');
  for (const [name, { value }] of Object.entries(LIMITS))
    expect(page).toContain(`\`GWKIT_MAX_${name}\` | ${value} `);
});

test.each([
  ['gw-segments inters', 'intersect intersects'],
  ['gw-rate posterior --em', '--emit'],
  ['gw-whiten --method me', 'median mean'],
  ['gw-upperlimit --calibration-e', '--calibration-error'],
])('bash completes %s', async (typed, expected) => {
  const line = `. dist/completions/gwkit.bash; COMP_WORDS=(${typed}); COMP_CWORD=$((\${#COMP_WORDS[@]} - 1))
    _$COMP_WORDS $COMP_WORDS "\${COMP_WORDS[-1]}" "\${COMP_WORDS[-2]}"; echo "\${COMPREPLY[@]}"`;
  expect(await output(line)).toBe(`${expected}\n`);
});
