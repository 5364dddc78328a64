// @module-tag long
import { expect, test } from 'vitest';
import { folderWith, sh, toNdjson } from '../../support/run.js';

const ESCAPE = '\x1b';

/** What a line shows on a terminal of this size. `script` gives it a real one. */
async function shown(line, { columns = 80, rows = 24, files = {}, env = { NO_COLOR: '1' } } = {}) {
  const cwd = folderWith({ ...files, 'line.sh': `stty cols ${columns} rows ${rows}; ${line}` });
  const { stdout, code } = await sh(`script -qec 'bash line.sh' /dev/null`, {
    cwd,
    env: { TERM: 'xterm', CI: undefined, FORCE_COLOR: undefined, ...env },
  });
  return { code, text: stdout.replaceAll('\r', '') };
}

const plainLines = (text) =>
  text
    .replace(new RegExp(`${ESCAPE}\\[[\\d;?]*\\w`, 'g'), '')
    .trimEnd()
    .split('\n');

test('a table is aligned and cut to the screen, with its row count', async () => {
  const rows = Array.from({ length: 1000 }, (_, n) => ({
    n,
    snr: n / 3,
    ifo: 'H1',
    a_long_name: 1,
    another_long_name: 2,
  }));
  const { text } = await shown('gw-ligolw-cat t', { columns: 40, rows: 8, files: { t: toNdjson(rows) } });
  expect(plainLines(text)).toEqual([
    'n        snr  ifo  a_long_name',
    '0          0  H1             1',
    '1  0.3333333  H1             1',
    '2  0.6666667  H1             1',
    '1,000 rows (first 3, 4 of 5 columns; --…',
  ]);
});

test('text from a file cannot drive the terminal, and colour obeys NO_COLOR', async () => {
  const files = { t: toNdjson([{ [`${ESCAPE}[2J`]: `${ESCAPE}]0;title\x07` }]) };
  const { text } = await shown('gw-ligolw-cat t', { files });
  expect(text).toContain('\\x1b]0;title\\x07');
  expect(text.replaceAll(`${ESCAPE}[?25h`, '')).not.toContain(ESCAPE);
  expect((await shown('gw-ligolw-cat t', { files, env: { NO_COLOR: undefined } })).text).toContain(
    `${ESCAPE}[1m`,
  );
});

test('flags are a timeline', async () => {
  const { text } = await shown('gw-segments cat s', { columns: 20, files: { s: '0 5\n15 20\n' } });
  expect(plainLines(text)[0]).toBe('█████          █████');
});

test.each([
  ['gw-tconvert --field start,end', 'start,end\n0,1\n', '1980-01-06T00:00:01Z'],
  ['gw-ligolw-cat', 'start,end\n7,\n', '1 row'],
  ['gw-ligolw-cat', 'x,density\n1,2\n2,low\n', 'low'],
])('rows that only look like segments or a density are a table (%#)', async (command, t, wanted) => {
  expect(await shown(`${command} t`, { files: { t } })).toEqual({
    code: 0,
    text: expect.stringContaining(wanted),
  });
});

test('a series and a spectrum are summarised, never shown as base64', async () => {
  const { text } = await shown(
    'gw-simulate noise --duration 16 --psd white | gw-whiten --psd white; gw-simulate noise --duration 16 | gw-whiten -q --emit psd',
  );
  expect(text).toMatch(/whitened: 16 s at 4096 Hz, to 1000000016, rms (0\.99|1\.00|1\n)/);
  expect(text).toMatch(/PSD: 16,385 bins of 0.125 Hz/);
  expect(text).not.toMatch(/[\w+/]{40}/);
});

test('a posterior has a curve with its interval', async () => {
  const { text } = await shown('gw-upperlimit s --emit pdf', { files: { s: '{"vt":1,"lambda":0}\n' } });
  // An exponential: ln 2, -ln 0.95 and -ln 0.05.
  expect(text).toMatch(/median 0\.693\d?, 90% in 0\.051\d* to 2\.99\d?\n[^]*━━━━╌/);
});

test('with no input and a terminal on stdin, the usage is printed', async () => {
  const { code, text } = await shown('gw-rate posterior');
  expect([code, plainLines(text)[0]]).toEqual([2, 'Usage: gw-rate posterior [options] [files...]']);
});
