/** Lists and timelines of the Gravitational Wave Open Science Center, by version 2 of its interface, which spans runs. */
import { Failure } from '../errors.js';
import { listFromJson } from '../formats/segments/json.js';
import { intersect } from '../segments/algebra.js';
import type { Flag } from '../segments/flag.js';
import { type SegmentList } from '../segments/list.js';
import type { Cell } from '../tables/cell.js';
import { buildUrl, flagNameOf, requestSpan } from './hosts.js';
import { type Client, followLink, getJson, parseResponse } from './http.js';

const MOST_PAGES = 10_000;

/** The results from all pages of a list; `what` names them in messages. */
export async function fetchAllPages(client: Client, url: URL, what: string): Promise<Cell[]> {
  const { origin } = client.server;
  const pages: Cell[][] = [];
  const seen = new Set<string>();
  for (;;) {
    if (seen.has(url.href) || seen.size >= MOST_PAGES)
      throw new Failure(
        `${origin} returns an endless series of pages; request a shorter span, or try again later`,
      );
    seen.add(url.href);
    const { results, next, results_count: promised } = await getJson(client, url);
    if (!Array.isArray(results))
      throw new Failure(`the response from ${origin} does not contain the expected ${what}; check --host`);
    pages.push(results);
    if (typeof next === 'string') {
      url = followLink(next, url);
      continue;
    }
    const all = pages.flat();
    if (typeof promised === 'number' && promised !== all.length)
      throw new Failure(`${origin} announced ${promised} ${what} but sent ${all.length}; try again`);
    return all;
  }
}

/** The timeline within `wanted`, which is coalesced, finite and not empty. */
export async function queryGwosc(client: Client, name: string, wanted: SegmentList): Promise<Flag> {
  const [start, stop] = requestSpan(wanted);
  const url = buildUrl(client.server, ['api', 'v2', 'timelines', name, 'segments'], { start, stop });
  const results = await fetchAllPages(client, url, 'segments');
  const all = parseResponse(client, () => listFromJson(results, 'results'));
  return { name: flagNameOf(name), known: wanted, active: intersect(all, wanted), metadata: {} };
}
