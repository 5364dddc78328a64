import { cpSync, readFileSync, readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { LIMITS } from '../../../src/lib/limits.js';
import { ROOT, failure, folderWith, output } from '../../support/run.js';

const { bin, version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const launch = createRequire(import.meta.url)(join(ROOT, 'dist/launch.cjs'));

async function runInOrder(lines) {
  const cwd = folderWith();
  cpSync(join(ROOT, 'examples/data'), cwd, { recursive: true });
  for (const line of lines) await output(`set -e\n${line}`, { cwd });
}

function shellBlocks(path) {
  return [...readFileSync(join(ROOT, path), 'utf8').matchAll(/^```sh\n(.*?)^```/gms)].map(
    (match) => match[1],
  );
}

describe.each(Object.keys(bin))('%s', (name) => {
  test('every verb has examples, and they run', async () => {
    const { verbs } = launch.load(name).describe();
    for (const verb of verbs) expect(verb.examples, verb.name).not.toHaveLength(0);
    await runInOrder(verbs.flatMap(({ examples }) => examples.map(({ run }) => run)));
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
  ...['man', 'docs'].flatMap((folder) => readdirSync(join(ROOT, folder)).map((page) => `${folder}/${page}`)),
];

test.each(pages.filter((page) => page.endsWith('.md') && shellBlocks(page).length > 0))(
  'the examples in %s run',
  async (page) => {
    await runInOrder(shellBlocks(page));
  },
);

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
