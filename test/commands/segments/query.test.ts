/** Every call names a loopback server that the test started. */
import { expect, onTestFinished, test } from 'vitest';
import { failure, folderWith, records, sh } from '../../support/run.js';
import { startServer } from '../../support/segment-server.mjs';
import { flagsFrom, onlyFlag } from '../../support/segments.js';
import { madeUpToken } from '../../support/tokens.js';

const TOKEN = madeUpToken({});

async function serve(intercept?, files = {}) {
  const server = await startServer(intercept);
  onTestFinished(server.stop);
  const cwd = folderWith(files);
  const cleared = {
    SCITOKEN: undefined,
    SCITOKEN_FILE: undefined,
    _CONDOR_CREDS: undefined,
    BEARER_TOKEN_FILE: undefined,
  };
  const env = {
    ...cleared,
    BEARER_TOKEN: TOKEN,
    XDG_RUNTIME_DIR: cwd,
    DEFAULT_SEGMENT_SERVER: server.address,
  };
  return {
    ...server,
    options: { cwd, env },
    query: (words) => `gw-segments query ${words} --host ${server.address}`,
  };
}

test('a flag is coalesced and clipped to the nanosecond, with its metadata', async () => {
  const { query, options, requests } = await serve();
  expect(await records(query('H1:READY:1 -s 100.5 -e 400.25'), options)).toEqual([
    { _kind: 'flag', flag: 'H1:READY:1', description: 'Ready' },
    { flag: 'H1:READY:1', list: 'known', start: 100.5, end: 400.25 },
    { flag: 'H1:READY:1', list: 'active', start: 100.5, end: 150 },
    { flag: 'H1:READY:1', list: 'active', start: 300, end: 400.25 },
  ]);
  expect(requests).toEqual([
    { path: '/dq/H1/READY/1?s=100&e=401&include=active,known,metadata', authorization: `Bearer ${TOKEN}` },
  ]);
});

test('the server may come from the environment, the times from a file, and an open end is now', async () => {
  const { options, requests } = await serve(undefined, { 'when.txt': '0 20\n600 inf\n' });
  expect(await onlyFlag('gw-segments query H1:READY:1 --segments when.txt', options)).toEqual({
    known: [
      [0, 20],
      [600, 1000],
    ],
    active: [
      [10, 20],
      [600, 700],
    ],
  });
  expect(Math.abs(/e=(\d+)/.exec(requests[0].path)[1] - (Date.now() / 1000 - 315964800))).toBeLessThan(120);
});

test('a name with no version is the union of versions, or their cascade', async () => {
  const { query, options } = await serve();
  const starts = async (words) =>
    (await flagsFrom(query(`${words} -s 0 -e 1000`), options))['H1:OVERFLOW'].active.map(([start]) => start);
  expect(await starts('H1:OVERFLOW')).toEqual([100, 450, 500, 800, 900]);
  expect(await starts("'H1:OVERFLOW:*' --cascade")).toEqual([100, 500, 800]);
});

test('a missing flag raises, warns or is ignored; and its name stays in its step of the path', async () => {
  const { query, options, requests } = await serve();
  const line = query("'H1:NO ?#:1' H1:READY:1 -s 0 -e 50");
  expect(await failure(line, options)).toMatch(/H1:NO \?#:1: .* status 404/);
  expect(requests.map(({ path }) => path.split('?')[0])).toEqual(['/dq/H1/NO%20%3F%23/1']);
  expect(await sh(`${line} --on-error warn`, options)).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('warning'),
  });
  expect(await sh(`${line} --on-error ignore`, options)).toMatchObject({
    code: 0,
    stderr: '',
    stdout: expect.stringContaining('"start":10'),
  });
});

test('passing errors and silence are retried, only so often', async () => {
  const recovering = await serve((_, count) => (count < 3 ? [503, {}, { 'retry-after': '0' }] : undefined));
  expect((await onlyFlag(recovering.query('H1:READY:1 -s 0 -e 50'), recovering.options)).active).toEqual([
    [10, 50],
  ]);
  const broken = await serve(() => [500, {}, { 'retry-after': '0' }]);
  expect(await failure(broken.query('H1:READY:1 -s 0 -e 50 --retries 2'), broken.options)).toContain(
    'after 3 tries',
  );
  expect(broken.requests).toHaveLength(3);
  const silent = await serve(() => 'hang');
  expect(
    await failure(silent.query('H1:READY:1 -s 0 -e 50 --retries 0 --timeout 0.2'), silent.options),
  ).toContain('did not answer within 0.2 s');
});

test.each([
  [401, TOKEN],
  [200, `<html>${TOKEN}`],
  [200, { known: [TOKEN], active: [] }],
  [200, {}],
])('a bad answer is a failure that does not repeat the token (%#)', async (status, body) => {
  const { query, options } = await serve(() => [status, body]);
  const { code, stdout, stderr } = await sh(`${query('H1:READY:1 -s 0 -e 50 -v')} | cat`, options);
  expect(code).toBe(1);
  expect(stderr).toContain('using the token in $BEARER_TOKEN');
  expect(stdout + stderr).not.toContain(TOKEN.slice(0, 16));
});

test('a token follows neither a redirect nor a next link to another server', async () => {
  const other = await serve();
  const first = await serve((url) =>
    url.pathname.startsWith('/dq')
      ? [302, {}, { location: `${other.address}${url.pathname}${url.search}` }]
      : [200, { results: [], next: `${other.address}${url.pathname}${url.search}` }],
  );
  const flags = await flagsFrom(first.query('H1:READY:1 H1_DATA -s 0 -e 250'), first.options);
  expect([flags['H1:READY:1'].active, flags['H1:DATA'].active]).toEqual([[[10, 150]], [[100, 200]]]);
  expect(first.requests.map(({ authorization }) => authorization)).toEqual([`Bearer ${TOKEN}`, undefined]);
  expect(other.requests.map(({ authorization }) => authorization)).toEqual([undefined, undefined]);
});

test('a timeline is read page by page, across runs; pages that loop or fall short are failures', async () => {
  const { query, options, requests } = await serve();
  expect((await onlyFlag(query('H1_DATA -s 150 -e 100000'), options)).active.map(([start]) => start)).toEqual(
    [150, 300, 500, 90000, 90200],
  );
  expect(requests).toHaveLength(3);
  const looping = await serve((url) => [200, { results: [], next: url.href }]);
  expect(await failure(looping.query('H1_DATA -s 0 -e 9'), looping.options)).toContain(
    'endless series of pages',
  );
  const short = await serve(() => [200, { results: [], next: null, results_count: 2 }]);
  expect(await failure(short.query('H1_DATA -s 0 -e 9'), short.options)).toContain('announced 2');
});

test('vetoes from a server take in a segment that is padded into the span', async () => {
  const { address, options } = await serve(undefined, {
    'd.csv': 'ifo,name,version,category,start_time,end_time,start_pad,end_pad\nH1,OVERFLOW,1,2,112,0,-1,5\n',
  });
  expect(await flagsFrom(`gw-segments vetoes d.csv --host ${address} -s 0 -e 455`, options)).toEqual({
    'H1:VETO_CAT2:1': {
      known: [[0, 455]],
      active: [
        [112, 115],
        [449, 455],
      ],
    },
  });
});
