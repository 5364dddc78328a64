// Certificates and proxies. Every server and proxy here is the test's own, on loopback.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import { connect } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { proxyFor } from '../../src/lib/servers/proxy.js';
import { failure, folderWith, output, sh } from '../support/run.js';
import { madeUpToken } from '../support/tokens.js';

const FLAG = { ifo: 'H1', name: 'X', version: 1, known: [[0, 100]], active: [[10, 20]], metadata: {} };
const query = (host) => `gw-segments query H1:X:1 -s 0 -e 100 --host ${host} --retries 1`;
const ACTIVE = '"start":10,"end":20';

/** A folder with a self-signed certificate, under its own name and under the kind of name that SSL_CERT_DIR wants. */
function certified(name = 'IP:127.0.0.1') {
  const cwd = folderWith();
  const words = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=own -addext subjectAltName=${name} -keyout key.pem -out ca.0`;
  execFileSync('openssl', words.split(' '), { cwd, stdio: 'ignore' });
  return { cwd, tls: { key: readFileSync(join(cwd, 'key.pem')), cert: readFileSync(join(cwd, 'ca.0')) } };
}

/** Answers every GET with the flag, so it stands for a server and for a plain proxy. It tunnels only to loopback. */
async function listen({ tls = undefined, status = 200 } = {}) {
  const server = tls ? https.createServer(tls) : http.createServer();
  const seen = { requests: [], connections: 0, address: '' };
  server.on('connection', () => seen.connections++);
  server.on('request', ({ url, headers }, response) => {
    seen.requests.push({ url, ...headers });
    response.writeHead(status).end(JSON.stringify(FLAG));
  });
  server.on('connect', ({ url, headers }, socket) => {
    seen.requests.push({ url, ...headers });
    socket.on('error', () => {}).write(`HTTP/1.1 ${status} X\r\n\r\n`);
    if (status !== 200) return socket.end();
    socket.pipe(connect(url.split(':')[1], '127.0.0.1').on('error', () => {})).pipe(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return Object.assign(seen, { address: `${tls ? 'https' : 'http'}://127.0.0.1:${server.address().port}` });
}

test('an unknown authority fails at the first try, and each variable makes it known', async () => {
  const { cwd, tls } = certified();
  const server = await listen({ tls });
  expect(await failure(query(server.address))).toMatch(/unknown authority.*SSL_CERT_FILE/);
  expect(server.connections).toBe(1);
  for (const env of [{ SSL_CERT_FILE: 'ca.0' }, { REQUESTS_CA_BUNDLE: '.' }])
    expect(await output(query(server.address), { cwd, env })).toContain(ACTIVE);
  const { stdout, stderr } = await sh(query(server.address), {
    cwd,
    env: { SSL_CERT_FILE: 'absent', NODE_EXTRA_CA_CERTS: 'ca.0' },
  });
  expect(stdout).toContain(ACTIVE);
  expect(stderr).toMatch(/absent: warning: .*SSL_CERT_FILE/);
});

test.each(['http', 'https'])(
  'a tunnel through an %s proxy keeps the token from it, and its password from the server',
  async (kind) => {
    const { cwd, tls } = certified();
    const [server, proxy] = [await listen({ tls }), await listen(kind === 'https' ? { tls } : {})];
    const BEARER_TOKEN = madeUpToken({});
    const env = {
      HTTPS_PROXY: proxy.address.replace('//', '//me:a%40b@'),
      SSL_CERT_FILE: 'ca.0',
      BEARER_TOKEN,
    };
    expect(await output(query(server.address), { cwd, env })).toContain(ACTIVE);
    const { host } = new URL(server.address);
    expect(proxy.requests).toMatchObject([{ url: host, 'proxy-authorization': `Basic ${btoa('me:a@b')}` }]);
    expect(server.requests).toMatchObject([{ host, authorization: `Bearer ${BEARER_TOKEN}` }]);
    expect([proxy.requests[0].authorization, server.requests[0]['proxy-authorization']]).toEqual([
      undefined,
      undefined,
    ]);
  },
);

test('a certificate for another name is refused through a tunnel too', async () => {
  const { cwd, tls } = certified('DNS:localhost');
  const [server, proxy] = [await listen({ tls }), await listen()];
  const env = { https_proxy: proxy.address, SSL_CERT_FILE: 'ca.0' };
  expect(await failure(query(server.address), { cwd, env })).toContain('ALTNAME');
  expect([proxy.connections, server.requests]).toEqual([1, []]);
});

test('plain HTTP goes to the proxy, unless it carries a token', async () => {
  const [server, proxy] = [await listen(), await listen()];
  const env = { http_proxy: proxy.address };
  await output(query(server.address), { env });
  expect([proxy.requests[0].url.split('/dq/')[0], server.connections]).toEqual([server.address, 0]);
  await output(query(server.address), { env: { ...env, BEARER_TOKEN: madeUpToken({}) } });
  expect([proxy.connections, server.connections]).toEqual([1, 1]);
});

test("a proxy's refusal names it, without its password", async () => {
  const [server, proxy] = [await listen(), await listen({ status: 407 })];
  const env = { all_proxy: proxy.address.replace('//', '//me:secret@') };
  const message = await failure(query(server.address.replace('http', 'https')), { env });
  expect(message).toContain(`the proxy ${proxy.address} from $all_proxy answered with status 407`);
  expect(message).not.toContain('secret');
});

test.each([
  ['https://a.b.example', {}, true],
  ['https://a.b.example', { https_proxy: '' }, false],
  ['http://a.b.example', {}, false],
  ['https://a.b.example', { no_proxy: 'x.example, .B.example' }, false],
  ['https://ab.example', { no_proxy: 'b.example' }, true],
  ['https://b.example', { NO_PROXY: 'b.example:443' }, false],
  ['https://b.example', { NO_PROXY: 'b.example:80' }, true],
  ['https://b.example', { no_proxy: '*' }, false],
  ['https://192.0.2.7', { no_proxy: '192.0.2.0/29' }, false],
  ['https://192.0.2.8', { no_proxy: '192.0.2.0/29' }, true],
  ['https://localhost', {}, false],
])('the choice of a proxy for %s with %j, which opens no connection', (address, env, isUsed) => {
  const proxy = proxyFor(new URL(address), { HTTPS_PROXY: 'proxy.example:3128', ...env });
  expect(proxy?.url.origin).toBe(isUsed ? 'http://proxy.example:3128' : undefined);
});
