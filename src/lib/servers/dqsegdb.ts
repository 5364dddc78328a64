/** The collaboration's segment database. */
import { Failure, UsageError, quote } from '../errors.js';
import { flagFromJson, listFromJson } from '../formats/segments/json.js';
import { booleanIn } from '../formats/segments/metadata.js';
import { cascadeFlags } from '../segments/combine.js';
import { union } from '../segments/algebra.js';
import { type Flag, activeTimeOf, plainFlag } from '../segments/flag.js';
import { NO_TIME, type SegmentList } from '../segments/list.js';
import { nameParts } from '../segments/names.js';
import { clipFlag } from '../segments/transform.js';
import { isFields } from '../tables/cell.js';
import { buildUrl, flagNameOf, requestSpan } from './hosts.js';
import { type Client, getJson, parseResponse } from './http.js';

async function versionsOf(client: Client, ifo: string, tag: string): Promise<number[]> {
  const { version } = await getJson(client, buildUrl(client.server, ['dq', ifo, tag]));
  if (Array.isArray(version) && version.length > 0 && version.every(Number.isSafeInteger))
    return (version as number[]).toSorted((a, b) => a - b);
  throw new Failure(`${client.server.origin} lists no versions of this flag; check the name`);
}

/**
 * The flag within `wanted`, which is coalesced, finite and not empty. A name with no version is the union of all
 * versions or, with `cascade`, the highest one that is known at each time and has not been withdrawn.
 */
export async function queryDqsegdb(
  client: Client,
  name: string,
  wanted: SegmentList,
  cascade: boolean,
): Promise<Flag> {
  const plainName = flagNameOf(name);
  const { ifo, tag, version } = nameParts(plainName);
  if (ifo === undefined || tag === undefined)
    throw new UsageError(
      `${quote(name)} is not a flag name like H1:DMT-ANALYSIS_READY:1 or, for GWOSC, H1_DATA`,
    );
  const [s, e] = requestSpan(wanted);
  const flags: Flag[] = [];
  for (const each of version === undefined ? await versionsOf(client, ifo, tag) : [version]) {
    const answer = await getJson(
      client,
      buildUrl(client.server, ['dq', ifo, tag, each], { s, e, include: 'active,known,metadata' }),
    );
    parseResponse(client, () => {
      // An answer without its lists must not pass for a flag that was never active.
      const lists = {
        active: listFromJson(answer.active, 'active'),
        known: listFromJson(answer.known, 'known'),
      };
      const isWithdrawn = isFields(answer.metadata) && booleanIn(answer.metadata.deactivated);
      if (!(isWithdrawn && cascade && version === undefined))
        flags.push({ ...flagFromJson({ metadata: answer.metadata }), ...lists });
    });
  }
  if (flags.length === 0) return plainFlag(NO_TIME, plainName);
  const united = {
    ...flags.at(-1)!,
    active: activeTimeOf(flags),
    known: union(flags.map(({ known }) => known)),
  };
  return clipFlag({ ...(cascade ? cascadeFlags(flags) : united), name: plainName }, wanted);
}
