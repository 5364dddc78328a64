/** Which server is asked, and at what address. */
import { Failure, UsageError, quote } from '../errors.js';
import { round } from '../segments/edges.js';
import { type SegmentList, extentOf } from '../segments/list.js';
import { formatGps } from '../time/gps.js';

export type Service = 'dqsegdb' | 'gwosc';

/** GWOSC's timelines are named like H1_DATA, and DQSEGDB's flags like H1:DATA:1. */
export function serviceFor(flag: string): Service {
  return /^[A-Z]\d_[^:]+$/.test(flag) ? 'gwosc' : 'dqsegdb';
}

/** As in gwpy, H1_DATA becomes H1:DATA; and a version of * is no version. */
export function flagNameOf(asked: string): string {
  return serviceFor(asked) === 'gwosc' ? asked.replace('_', ':') : asked.replace(/:\*$/, '');
}

export function chooseServer(service: Service, given: string | undefined, env: NodeJS.ProcessEnv): URL {
  const usual =
    service === 'gwosc' ? 'https://gwosc.org' : env.DEFAULT_SEGMENT_SERVER || 'https://segments.igwn.org';
  return parseServerUrl(given ?? usual, 'DEFAULT_SEGMENT_SERVER');
}

/** `variable` is the environment variable that the address may have come from. */
export function parseServerUrl(address: string, variable: string): URL {
  const full = address.includes('://') ? address : `https://${address}`;
  const url = URL.canParse(full) ? new URL(full) : undefined;
  // The address is not repeated, since it may hold a password.
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || url.search || url.hash)
    throw new UsageError(
      `the server's address is not of the form https://HOST; check --host and ${variable}`,
    );
  return url;
}

/** Each step is escaped, so that it forms exactly one path segment. */
export function buildUrl(
  server: URL,
  steps: readonly (string | number)[],
  query: Record<string, string> = {},
): URL {
  const unusable = steps.find((step) => /^\.{0,2}$/.test(String(step)));
  if (unusable !== undefined)
    throw new Failure(`${quote(String(unusable))} cannot be part of a name; correct it`);
  const url = new URL(server);
  // A comma and an @ may stand in a path, and the usual clients send them as they are.
  const escaped = (step: string | number): string =>
    encodeURIComponent(step).replace(/%2C|%40/g, decodeURIComponent);
  url.pathname = [server.pathname.replace(/\/+$/, ''), ...steps.map(escaped)].join('/');
  url.search = Object.entries(query)
    .map(([name, value]) => `${name}=${value}`)
    .join('&');
  return url;
}

/** Servers take whole seconds. One request covers all that is wanted, and the answer is clipped afterwards. */
export function requestSpan(wanted: SegmentList): string[] {
  return extentOf(round(wanted, 'outwards'))!.map(formatGps);
}

export function isLoopback({ hostname }: URL): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
}

/** Whether a token sent there cannot be overheard. */
export function isSecureTransport(url: URL): boolean {
  return url.protocol === 'https:' || isLoopback(url);
}

/** Only a name with no version stands for several flags. GWOSC's have no versions to choose among. */
export function nameKind(name: string): 'GWOSC' | 'versioned' | 'unversioned' {
  return serviceFor(name) === 'gwosc' ? 'GWOSC' : /:\d+$/.test(name) ? 'versioned' : 'unversioned';
}
