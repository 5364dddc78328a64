/** Asking servers for flags. */
import { Failure, UsageError } from '../errors.js';
import { detail, warn } from '../log.js';
import { intersect } from '../segments/algebra.js';
import { type Flag, plainFlag } from '../segments/flag.js';
import { NO_TIME, type SegmentList, isEmpty, listOf } from '../segments/list.js';
import { GPS_INFINITY } from '../time/gps.js';
import { parseTime } from '../time/parse-time.js';
import { queryDqsegdb } from './dqsegdb.js';
import { queryGwosc } from './gwosc.js';
import { type Service, chooseServer, flagNameOf, isSecureTransport, serviceFor } from './hosts.js';
import type { Client } from './http.js';
import { findToken } from './tokens.js';

export interface QuerySettings {
  host?: string;
  cascade: boolean;
  onError: 'raise' | 'warn' | 'ignore';
  /** For one request, in seconds. */
  timeout: number;
  retries: number;
}

export function handleFlagError(name: string, error: unknown, action: QuerySettings['onError']): void {
  if (!(error instanceof Failure) || error instanceof UsageError) throw error;
  if (action === 'raise') throw new Failure(error.message, name);
  if (action === 'warn') warn(error.message, name);
}

function clientOf(service: Service, { host, timeout, retries }: QuerySettings): Client {
  const server = chooseServer(service, host, process.env);
  const mayHaveToken = service === 'dqsegdb' && isSecureTransport(server);
  if (service === 'dqsegdb' && !mayHaveToken) detail('no token is sent over plain HTTP');
  const token = mayHaveToken ? findToken(server, process.env) : undefined;
  return { server, token, timeoutS: timeout, retries };
}

/** Servers take no infinities: time begins at 0, and an open end is now. */
function bounded(wanted: SegmentList): SegmentList {
  const end = wanted.ends.at(-1) === GPS_INFINITY ? parseTime('now') : GPS_INFINITY;
  return intersect(wanted, listOf([[0n, end]]));
}

/** Each name's flag within its coalesced list. One that fails, if that is tolerated, is absent. */
export async function queryFlags(
  requests: ReadonlyMap<string, SegmentList>,
  settings: QuerySettings,
  progress: { advance(): void; stop(): void },
): Promise<Map<string, Flag>> {
  const clients: Partial<Record<Service, Client>> = {};
  const flags = new Map<string, Flag>();
  for (const [name, asked] of requests) {
    const service = serviceFor(name);
    const client = (clients[service] ??= clientOf(service, settings));
    const wanted = bounded(asked);
    detail(`asking ${client.server.origin} for ${name}`);
    try {
      if (isEmpty(wanted)) flags.set(name, plainFlag(NO_TIME, flagNameOf(name)));
      else if (service === 'gwosc') flags.set(name, await queryGwosc(client, name, wanted));
      else flags.set(name, await queryDqsegdb(client, name, wanted, settings.cascade));
    } catch (error) {
      handleFlagError(name, error, settings.onError);
    }
    progress.advance();
  }
  progress.stop();
  return flags;
}
