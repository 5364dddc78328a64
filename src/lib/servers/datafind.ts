/** Frame files on a gwdatafind server, by version 1 of its interface. */
import { UsageError } from '../errors.js';
import { detail } from '../log.js';
import { type Segment, listOf } from '../segments/list.js';
import { buildUrl, isSecureTransport, requestSpan, parseServerUrl } from './hosts.js';
import { type Client, getJsonValue, unexpectedResponse } from './http.js';
import { type ListedFile, filesWithin, listedFile } from './listed-files.js';
import { findToken } from './tokens.js';

const SCOPE = 'gwdatafind.read';
const NEEDS_TOKEN = `get a token with the scope ${SCOPE}; -v says which were tried`;
const ADVICE = {
  400: 'check --observatory, --type and the times',
  401: NEEDS_TOKEN,
  403: NEEDS_TOKEN,
  404: 'check --host, --observatory and --type',
};

export interface FrameSearch {
  site: string;
  type: string;
  span: Segment;
  /** A URL scheme, such as `file` or `osdf`. */
  urlType: string;
  /** A regular expression, which the server applies. */
  match?: string;
}

export function datafindClient(
  host: string | undefined,
  limits: Pick<Client, 'timeoutS' | 'retries'>,
): Client {
  const { env } = process;
  const address = host ?? (env.GWDATAFIND_SERVER || env.LIGO_DATAFIND_SERVER);
  if (!address) throw new UsageError('no server is specified; pass --host, or set GWDATAFIND_SERVER');
  const server = parseServerUrl(
    /^[^/]+:80$/.test(address) ? `http://${address}` : address,
    'GWDATAFIND_SERVER',
  );
  if (!isSecureTransport(server)) detail('no token is sent over plain HTTP');
  const token = isSecureTransport(server) ? findToken(server, env, [SCOPE]) : undefined;
  return { server, token, advice: ADVICE, ...limits };
}

async function listAt(client: Client, steps: string[], query?: Record<string, string>): Promise<string[]> {
  const list = await getJsonValue(client, buildUrl(client.server, ['api', 'v1', 'gwf', ...steps], query));
  if (Array.isArray(list) && list.every((entry) => typeof entry === 'string')) return list;
  throw unexpectedResponse(client);
}

export const findTypes = (client: Client, site: string): Promise<string[]> =>
  listAt(client, [`${site}.json`]);

export async function findFrames(
  client: Client,
  { site, type, span, urlType, match }: FrameSearch,
): Promise<ListedFile[]> {
  const steps = [site, type, requestSpan(listOf([span])).join(), `${urlType}.json`];
  const urls = await listAt(client, steps, match === undefined ? {} : { match: encodeURIComponent(match) });
  return filesWithin(
    [...new Set(urls)].map((url) => listedFile(client, url)),
    span,
  );
}
