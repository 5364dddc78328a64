/** The choice of server and token. Nothing here makes a request. */
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { buildUrl, chooseServer, isSecureTransport, serviceFor } from '../../../src/lib/servers/hosts.js';
import { followLink } from '../../../src/lib/servers/http.js';
import { findToken } from '../../../src/lib/servers/tokens.js';
import { folderWith } from '../../support/run.js';
import { madeUpToken } from '../../support/tokens.js';

const SERVER = new URL('https://segments.example');

test('the server is the one given, else that of the environment, else the usual one', () => {
  const env = { DEFAULT_SEGMENT_SERVER: 'a.example' };
  expect(chooseServer('dqsegdb', undefined, {}).origin).toBe('https://segments.igwn.org');
  expect(chooseServer('dqsegdb', undefined, env).origin).toBe('https://a.example');
  expect(chooseServer('dqsegdb', 'http://b.example:81', env).origin).toBe('http://b.example:81');
  expect(chooseServer('gwosc', undefined, env).origin).toBe('https://gwosc.org');
  for (const bad of ['file:///x', 'https://me:word@a.example'])
    expect(() => chooseServer('dqsegdb', bad, {})).toThrow('not of the form');
  expect(['H1_CBC_CAT2', 'H1:A_B:1', 'H1:A_B'].map(serviceFor)).toEqual(['gwosc', 'dqsegdb', 'dqsegdb']);
});

test('a name stays one step of the path', () => {
  expect(buildUrl(new URL('https://a.example/db/'), ['dq', 'a/../b?c#%2e']).href).toBe(
    'https://a.example/db/dq/a%2F..%2Fb%3Fc%23%252e',
  );
  expect(() => buildUrl(SERVER, ['dq', '..'])).toThrow('cannot be part');
});

test('plain HTTP carries no token off the machine, and HTTPS never drops to it', () => {
  const addresses = [
    'https://a.example',
    'http://127.0.0.1:1',
    'http://a.example',
    'http://127.0.0.1.example',
  ];
  expect(addresses.map((address) => isSecureTransport(new URL(address)))).toEqual([true, true, false, false]);
  expect(() => followLink('http://segments.example/', SERVER)).toThrow('not safe');
});

test('tokens are found in order', () => {
  const tokens = Array.from({ length: 6 }, (_, jti) => madeUpToken({ jti }));
  const folder = folderWith({
    sci: `${tokens[1]}\n`,
    'a.use': JSON.stringify({ access_token: tokens[2] }),
    bearer: tokens[4],
    [`bt_u${process.getuid()}`]: tokens[5],
  });
  const places = Object.entries({
    SCITOKEN: tokens[0],
    SCITOKEN_FILE: join(folder, 'sci'),
    _CONDOR_CREDS: folder,
    BEARER_TOKEN: tokens[3],
    BEARER_TOKEN_FILE: join(folder, 'bearer'),
    XDG_RUNTIME_DIR: folder,
  });
  expect(tokens.map((_, first) => findToken(SERVER, Object.fromEntries(places.slice(first))))).toEqual(
    tokens,
  );
});

test.each([
  ['about to expire', madeUpToken({ exp: Date.now() / 1000 + 30 })],
  ['for another host', madeUpToken({ aud: 'https://other.example' })],
  ['of another scope', madeUpToken({ scope: 'gwdatafind.read' })],
  ['damaged', 'a.b.c'],
  ['opaque', 'words'],
])('a token that is %s is passed over', (_, SCITOKEN) => {
  const BEARER_TOKEN = madeUpToken({ aud: ['https://segments.example'], scope: 'other dqsegdb.read' });
  expect(findToken(SERVER, { SCITOKEN, BEARER_TOKEN, XDG_RUNTIME_DIR: folderWith() })).toBe(BEARER_TOKEN);
});
