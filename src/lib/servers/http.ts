/** GET for JSON and for files, with a time-out and bounded retries. A token goes only to the server that it was found for. */
import type { IncomingMessage } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { Failure, codeOf } from '../errors.js';
import { parseJson } from '../formats/ndjson/json.js';
import { detail } from '../log.js';
import { checkLimit } from '../limits.js';
import { type Cell, type Fields, isFields } from '../tables/cell.js';

export interface Client {
  server: URL;
  token?: string;
  /** For JSON, from the request to the last byte; for a file, the longest silence. */
  timeoutS: number;
  retries: number;
  /** What to do after each status; a segment server's advice unless given. */
  advice?: Record<number, string>;
}

const REDIRECTS = [301, 302, 303, 307, 308];
const RETRYABLE_STATUSES = [408, 413, 429, 500, 501, 502, 503, 504];
const MAX_REDIRECTS = 5;
const FIRST_WAIT_S = 0.5;
const LONGEST_WAIT_S = 30;

const ADVICE: Record<number, string> = {
  400: 'check the name and the times',
  401: 'get a token with the scope dqsegdb.read; -v says which were tried',
  403: 'get a token with the scope dqsegdb.read; -v says which were tried',
  404: 'check the detector, name and version',
};

/** Takes the body of an answer. `extend` starts the time limit afresh. */
type Receiver<Body> = (response: IncomingMessage, extend: () => void) => Promise<Body>;

type Attempt<Body> = { body: Body } | { problem: string; waitS?: number };

/** An address that a server gave. Nothing of it but its origin is shown, since it could repeat the token. */
export function followLink(link: string, from: URL): URL {
  const url = URL.canParse(link, from.href) ? new URL(link, from) : undefined;
  if (url && !url.username && !url.password && ['https:', from.protocol].includes(url.protocol)) return url;
  throw new Failure(
    `${from.origin} redirects or links to an address that is not safe to follow; name the right server with --host`,
  );
}

async function bodyOf(response: AsyncIterable<Buffer>): Promise<Buffer> {
  const pieces: Buffer[] = [];
  let size = 0;
  for await (const piece of response) {
    checkLimit('LINE', (size += piece.length));
    pieces.push(piece);
  }
  return Buffer.concat(pieces);
}

async function request(
  { server, token, advice = ADVICE }: Client,
  url: URL,
  accept: string,
  signal: AbortSignal,
): Promise<Attempt<IncomingMessage>> {
  const { httpGet } = await import('./connection.js');
  for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
    const headers: Record<string, string> = { accept, 'user-agent': 'gwkit' };
    if (token !== undefined && url.origin === server.origin) headers.authorization = `Bearer ${token}`;
    const response = await httpGet(url, headers, signal);
    const status = response.statusCode!;
    if (status === 200) return { body: response };
    response.destroy();
    const { location, 'retry-after': wait = '' } = response.headers;
    if (REDIRECTS.includes(status) && location !== undefined) {
      url = followLink(location, url);
      continue;
    }
    const problem = `answered with status ${status}`;
    if (!RETRYABLE_STATUSES.includes(status) && status !== 307)
      throw new Failure(`${server.origin} ${problem}; ${advice[status] ?? 'check --host'}`);
    const waitS = /^\d+$/.test(wait) ? Number(wait) : (Date.parse(wait) - Date.now()) / 1000;
    return { problem, waitS: waitS >= 0 ? waitS : undefined };
  }
  throw new Failure(`${server.origin} redirects too many times; check --host`);
}

async function attempt<Body>(
  client: Client,
  url: URL,
  accept: string,
  receive: Receiver<Body>,
): Promise<Attempt<Body>> {
  const control = new AbortController();
  const timer = setTimeout(() => control.abort(), Math.min(Math.ceil(1000 * client.timeoutS), 2 ** 31 - 1));
  let hasAnswered = false;
  try {
    const result = await request(client, url, accept, control.signal);
    hasAnswered = true;
    return 'body' in result ? { body: await receive(result.body, () => timer.refresh()) } : result;
  } catch (error) {
    if (error instanceof Failure) throw error;
    if (control.signal.aborted) return { problem: `did not answer within ${client.timeoutS} s` };
    const cause = codeOf(error) ?? 'no connection';
    return {
      problem: hasAnswered
        ? `closed the connection mid-response (${cause})`
        : `could not be reached (${cause})`,
    };
  } finally {
    clearTimeout(timer);
  }
}

/** Each try calls `receive` anew. A Failure from it is final; any other error counts as the connection's. */
export async function getBody<Body>(
  client: Client,
  url: URL,
  accept: string,
  receive: Receiver<Body>,
): Promise<Body> {
  const { origin } = client.server;
  for (let tries = 1; ; tries++) {
    const result = await attempt(client, url, accept, receive);
    if ('body' in result) return result.body;
    if (tries > client.retries)
      throw new Failure(
        `${origin} ${result.problem}, after ${tries} ${tries === 1 ? 'try' : 'tries'}; try later, or raise --timeout or --retries`,
      );
    const waitS = Math.min(result.waitS ?? FIRST_WAIT_S * 2 ** (tries - 1), LONGEST_WAIT_S);
    detail(`${origin} ${result.problem}; trying again in ${waitS} s`);
    await sleep(1000 * waitS);
  }
}

export function unexpectedResponse({ server }: Client): Failure {
  return new Failure(
    `the response from ${server.origin} is not the expected JSON, or is truncated; check --host`,
  );
}

export async function getJsonValue(client: Client, url: URL): Promise<Cell> {
  const body = await getBody(client, url, 'application/json', bodyOf);
  try {
    return parseJson(body);
  } catch {
    // The parser's message would quote the answer, which could repeat the token.
    throw unexpectedResponse(client);
  }
}

export async function getJson(client: Client, url: URL): Promise<Fields> {
  const value = await getJsonValue(client, url);
  if (isFields(value)) return value;
  throw unexpectedResponse(client);
}

/** Runs `read` on a response, replacing its error message, which could quote the response and so leak the token. */
export function parseResponse<Value>({ server }: Client, read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    throw new Failure(`the response from ${server.origin} does not contain valid segments; check --host`);
  }
}
