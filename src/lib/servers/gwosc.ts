/** Timelines of the Gravitational Wave Open Science Center, by version 2 of its interface, which spans runs. */
import { Failure } from '../errors.js';
import { listFromJson } from '../formats/segments/json.js';
import { intersect } from '../segments/algebra.js';
import type { Flag } from '../segments/flag.js';
import { type SegmentList, concatenateLists } from '../segments/list.js';
import { addressOf, flagNameOf, requestSpan } from './hosts.js';
import { type Client, followLink, getJson, understood } from './http.js';

const MOST_PAGES = 10_000;

/** The timeline within `wanted`, which is coalesced, finite and not empty. */
export async function queryGwosc(client: Client, name: string, wanted: SegmentList): Promise<Flag> {
  const [start, stop] = requestSpan(wanted);
  const pages: SegmentList[] = [];
  const seen = new Set<string>();
  let url = addressOf(client.server, ['api', 'v2', 'timelines', name, 'segments'], { start, stop });
  for (;;) {
    if (seen.has(url.href) || seen.size >= MOST_PAGES)
      throw new Failure(`the pages of ${client.server.origin} never end; ask for less time, or try later`);
    seen.add(url.href);
    const { results, next, results_count: promised } = await getJson(client, url);
    pages.push(understood(client, () => listFromJson(results, 'results')));
    if (typeof next === 'string') {
      url = followLink(next, url);
      continue;
    }
    const all = concatenateLists(pages);
    if (typeof promised === 'number' && promised !== all.starts.length)
      throw new Failure(
        `${client.server.origin} promised ${promised} segments and gave ${all.starts.length}; try again`,
      );
    return { name: flagNameOf(name), known: wanted, active: intersect(all, wanted), metadata: {} };
  }
}
