/** Asking servers for flags, for the verbs that do. */
import { startProgress } from '../../lib/cli/progress.js';
import { Failure, UsageError } from '../../lib/errors.js';
import { detail, warn } from '../../lib/log.js';
import { intersect } from '../../lib/segments/algebra.js';
import { type Flag, plainFlag } from '../../lib/segments/flag.js';
import { NO_TIME, type SegmentList, isEmpty, listOf } from '../../lib/segments/list.js';
import { queryDqsegdb } from '../../lib/servers/dqsegdb.js';
import { queryGwosc } from '../../lib/servers/gwosc.js';
import {
  type Service,
  chooseServer,
  flagNameOf,
  isPrivateChannel,
  serviceFor,
} from '../../lib/servers/hosts.js';
import type { Client } from '../../lib/servers/http.js';
import { findToken } from '../../lib/servers/tokens.js';
import { GPS_INFINITY } from '../../lib/time/gps.js';
import { parseTime } from '../../lib/time/parse-time.js';
import type { ServerValues } from './options.js';

/** Applies --on-error to the failure of one flag. */
export function tolerate(name: string, error: unknown, { onError }: ServerValues): void {
  if (!(error instanceof Failure) || error instanceof UsageError) throw error;
  if (onError === 'raise') throw new Failure(error.message, name);
  if (onError === 'warn') warn(error.message, name);
}

function clientOf(service: Service, options: ServerValues): Client {
  const server = chooseServer(service, options.host, process.env);
  const mayHaveToken = service === 'dqsegdb' && isPrivateChannel(server);
  if (service === 'dqsegdb' && !mayHaveToken) detail('no token is sent over plain HTTP');
  return {
    server,
    token: mayHaveToken ? findToken(server, process.env) : undefined,
    timeoutS: options.timeout,
    retries: options.retries,
  };
}

/** Servers take no infinities: time begins at 0, and an open end is now. */
function bounded(wanted: SegmentList): SegmentList {
  const end = wanted.ends.at(-1) === GPS_INFINITY ? parseTime('now') : GPS_INFINITY;
  return intersect(wanted, listOf([[0n, end]]));
}

/** Each name's flag within its coalesced list. One that fails, if that is tolerated, is absent. */
export async function queryFlags(
  requests: ReadonlyMap<string, SegmentList>,
  options: ServerValues,
): Promise<Map<string, Flag>> {
  const clients: Partial<Record<Service, Client>> = {};
  const flags = new Map<string, Flag>();
  const progress = startProgress('querying', requests.size, 'flags');
  for (const [name, asked] of requests) {
    const service = serviceFor(name);
    const client = (clients[service] ??= clientOf(service, options));
    const wanted = bounded(asked);
    detail(`asking ${client.server.origin} for ${name}`);
    try {
      if (isEmpty(wanted)) flags.set(name, plainFlag(NO_TIME, flagNameOf(name)));
      else
        flags.set(
          name,
          await (service === 'gwosc'
            ? queryGwosc(client, name, wanted)
            : queryDqsegdb(client, name, wanted, options.cascade)),
        );
    } catch (error) {
      tolerate(name, error, options);
    }
    progress.advance();
  }
  progress.stop();
  return flags;
}
