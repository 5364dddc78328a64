// @module-tag long
/** find and fetch, always against a server of the test's own on the loopback interface. */
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { answer } from '../../../examples/data/data-server.mjs';
import { ROOT, failure, folderWith, output, sh } from '../../support/run.js';
import { madeUpToken } from '../../support/tokens.js';

let served;
const [FIRST, SECOND] = ['H-H1_A-1000-4.hdf5', 'H-H1_A-1004-4.hdf5'];

beforeAll(async () => {
  served = mkdtempSync(join(tmpdir(), 'gwkit-test-'));
  const events = {
    GW1: { gps: 1002.4, detectors: ['H1'] },
    GW2: { gps: 1004.2, detectors: ['H1'], hasNoFiles: true },
  };
  writeFileSync(join(served, 'events.json'), JSON.stringify(events));
  for (const start of [1000, 1004, 1012]) writeFileSync(join(served, `H-H1_F-${start}-4.gwf`), '');
  const noise = (start) =>
    `gw-simulate noise --ifo H1 --sample-rate 4096 --duration 4 --start ${start} --seed ${start}`;
  await output(`${noise(1000)} -o ${FIRST} && ${noise(1004)} -o ${SECOND}`, { cwd: served });
});
afterAll(() => rmSync(served, { recursive: true }));

/** `sendFile` may spoil a download. The environment hides the machine's tokens, and names this server for both services. */
async function startServer(sendFile = (response, body) => response.end(body)) {
  const requests = [];
  const server = createServer((request, response) => {
    requests.push(request);
    const body = answer(served, request);
    response.writeHead(body ? 200 : 404, { 'content-length': body?.length ?? 0 });
    if (request.url.startsWith('/files')) sendFile(response, body);
    else response.end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void (server.closeAllConnections(), server.close()));
  const [host, cwd] = [`http://127.0.0.1:${server.address().port}`, folderWith()];
  const noTokens = {
    SCITOKEN: '',
    SCITOKEN_FILE: '',
    _CONDOR_CREDS: '',
    BEARER_TOKEN: '',
    BEARER_TOKEN_FILE: '',
  };
  const env = {
    ...noTokens,
    XDG_RUNTIME_DIR: cwd,
    XDG_CACHE_HOME: cwd,
    GWOSC_SERVER_URL: host,
    GWDATAFIND_SERVER: host,
  };
  const downloads = () => requests.filter(({ url }) => url.startsWith('/files')).length;
  const kept = () => readdirSync(join(cwd, 'gwkit')).filter((name) => name.endsWith('.hdf5'));
  return { requests, downloads, kept, options: { cwd, env } };
}

const FETCH = 'gw-data fetch GW1 --ifo H1 --duration 4';

test('find writes a cache, reports gaps, and sends a token with its scope', async () => {
  const { options, requests } = await startServer();
  const find = 'gw-data find --ifo H1 --type H1_F --start 1005.5 --end 1020';
  const BEARER_TOKEN = madeUpToken({ scope: 'gwdatafind.read' });
  const { stdout, stderr } = await sh(find, { ...options, env: { ...options.env, BEARER_TOKEN } });
  expect(stdout).toBe(
    [1004, 1012]
      .map((start) => `H H1_F ${start} 4 file://localhost${served}/H-H1_F-${start}-4.gwf\n`)
      .join(''),
  );
  expect(stderr).toMatch('covers 8 s: 1008 to 1012, 1016 to 1020');
  expect(requests).toMatchObject([
    { url: '/api/v1/gwf/H/H1_F/1005,1020/file.json', headers: { authorization: `Bearer ${BEARER_TOKEN}` } },
  ]);
  expect(await failure(`${find} --strict`, options)).toMatch(/covers 8 s/);
  expect(await failure(`${find} --match 'x&y'`, options)).toMatch(/has no H-H1_F files/);
});

test("fetch gives an event's file, once, and again if the copy has changed", async () => {
  const { options, downloads, kept } = await startServer();
  const expected = await output(`gw-data cat ${served}/${FIRST}`);
  expect(await output(`${FETCH} > /dev/null && ${FETCH}`, options)).toBe(expected);
  expect(downloads()).toBe(1);
  const spoil = `printf x | dd of=gwkit/${kept()[0]} bs=1 seek=90000 conv=notrunc status=none`;
  expect(await sh(`${spoil} && ${FETCH}`, options)).toMatchObject({
    stdout: expected,
    stderr: expect.stringMatching(/has changed/),
  });
  expect(downloads()).toBe(2);
});

test("a span, and an event with no files of its own, are cut from the run's files", async () => {
  const { options } = await startServer();
  const expected = await output(`gw-data cat ${FIRST} ${SECOND} --start 1003 --end 1005`, { cwd: served });
  expect(await output('gw-data fetch GW2 --duration 2', options)).toBe(expected);
  expect(await output('gw-data fetch --ifo H1 --start 1003 --end 1005 --discard', options)).toBe(expected);
  expect(await failure('gw-data fetch GW3', options)).toMatch(/404; check the event's name/);
  expect(await failure('gw-data fetch GW1 --ifo L1', options)).toMatch(/no L1 strain.*GW1 has H1/);
});

test('a download that is killed, cut or wrong is not kept', async () => {
  const half = (body) => body.subarray(0, body.length / 2);
  const ways = [
    (response, body) => response.write(half(body)),
    (response, body) => response.write(half(body), () => response.destroy()),
    (response, body) => response.end(Buffer.alloc(body.length, 'error page ')),
    (response) => response.end(answer(served, { url: `/files/${SECOND}`, headers: { host: '127.0.0.1' } })),
    (response, body) => response.write(half(body), () => response.destroy()),
    (response, body) => response.end(body),
  ];
  const { options, kept, downloads } = await startServer((response, body) => ways.shift()(response, body));
  const killed = execa(join(ROOT, 'bin/gw-data'), FETCH.split(' ').slice(1), { ...options, reject: false });
  const hasDraft = () =>
    readdirSync(join(options.cwd, 'gwkit'), { recursive: true }).some((name) => name.endsWith('.hdf5'));
  await vi.waitUntil(() => downloads() === 1 && hasDraft(), { timeout: 15_000 });
  killed.kill('SIGKILL');
  await killed;
  for (const problem of [
    /closed the connection/,
    /discarded.*not a strain file/,
    /discarded.*does not span 1000 to 1004/,
  ])
    expect(await failure(`${FETCH} --retries 0`, options)).toMatch(problem);
  expect(kept()).toEqual([]);
  expect(await output(FETCH, options)).toBe(await output(`gw-data cat ${served}/${FIRST}`));
});
