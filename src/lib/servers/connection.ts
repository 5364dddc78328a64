/** One GET, direct or through a proxy. Not `fetch`, whose parser takes longer to compile than a query takes to run. */
import { once } from 'node:events';
import type { ClientRequest, IncomingMessage } from 'node:http';
import type { RequestOptions } from 'node:https';
import { type Socket, isIP } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import { Failure, codeOf } from '../errors.js';
import { detail } from '../log.js';
import { type Proxy, portOf, proxyFor } from './proxy.js';

type Options = RequestOptions & Pick<ConnectionOptions, 'socket' | 'secureContext'>;

/** The answer, and after CONNECT the connection too. */
type Answer = [IncomingMessage, Socket];

function answerTo(request: ClientRequest, { method }: Options): Promise<Answer> {
  // An error after the answer has begun reaches the reader of the body.
  request.on('error', () => undefined).end();
  return once(request, method === 'CONNECT' ? 'connect' : 'response') as Promise<Answer>;
}

async function send(url: URL, options: Options): Promise<Answer> {
  if (url.protocol === 'http:') return answerTo((await import('node:http')).request(url, options), options);
  const { certificateFailure, trustedAuthorities } = await import('./certificates.js');
  const secure: Options = { ...options, secureContext: trustedAuthorities() };
  try {
    return await answerTo((await import('node:https')).request(url, secure), options);
  } catch (error) {
    throw certificateFailure(error, url) ?? error;
  }
}

async function requestViaProxy({ url, variable, headers }: Proxy, options: Options): Promise<Answer> {
  const name = `the proxy ${url.origin} from $${variable}`;
  detail(`using ${name}`);
  const proxyError = (what: string): Error =>
    Object.assign(new Error(what), { code: `${what} from ${name}` });
  // Node would check a proxy's certificate against the Host header, which names the server.
  const servername = isIP(url.hostname) || url.hostname.startsWith('[') ? '' : url.hostname;
  const answer = await send(url, {
    ...options,
    servername,
    agent: false,
    headers: { ...options.headers, ...headers },
  }).catch((error: unknown) => {
    throw error instanceof Failure ? error : proxyError(codeOf(error) ?? 'no response');
  });
  const status = answer[0].statusCode!;
  if (status !== 407 && (options.method !== 'CONNECT' || status === 200)) return answer;
  answer[0].socket.destroy();
  if (status >= 500) throw proxyError(`status ${status}`);
  const advice =
    status === 407
      ? 'set the proxy as http://USER:PASSWORD@HOST:PORT'
      : 'check the proxy, or list the server in no_proxy';
  throw new Failure(`${name} answered with status ${status}; ${advice}`);
}

export async function httpGet(
  url: URL,
  headers: Record<string, string>,
  signal: AbortSignal,
): Promise<IncomingMessage> {
  const isPlain = url.protocol === 'http:';
  // Plain HTTP carries a token only to this machine, and a proxy could read it or pass it on.
  const proxy = isPlain && headers.authorization ? undefined : proxyFor(url, process.env);
  if (!proxy) return (await send(url, { headers, signal }))[0];
  if (isPlain) {
    const path = `${url.origin}${url.pathname}${url.search}`;
    return (await requestViaProxy(proxy, { path, headers: { ...headers, host: url.host }, signal }))[0];
  }
  const host = `${url.hostname}:${portOf(url)}`;
  const [, socket] = await requestViaProxy(proxy, {
    method: 'CONNECT',
    path: host,
    headers: { host },
    signal,
  });
  return (await send(url, { headers, signal, socket, agent: false }))[0];
}
