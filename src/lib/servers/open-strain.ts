/** Which of GWOSC's files hold the strain of an event, or of a span. */
import { type Segment, listOf } from '../segments/list.js';
import { cellToNumber, isFields } from '../tables/cell.js';
import { type Gps, SECOND, gpsFromSeconds } from '../time/gps.js';
import { fetchAllPages } from './gwosc.js';
import { buildUrl, requestSpan, parseServerUrl } from './hosts.js';
import { type Client, followLink, getJson, unexpectedResponse } from './http.js';
import { type ListedFile, filesWithin, gapsBetween, listedFile } from './listed-files.js';

const ADVICE = { 400: 'check --ifo and the times', 404: "check the event's name, and --host" };

export interface OpenEvent {
  name: string;
  time: Gps;
  detectors: string[];
}

export interface StrainSearch {
  ifo: string;
  rateHz: number;
}

export function gwoscClient(host: string | undefined, limits: Pick<Client, 'timeoutS' | 'retries'>): Client {
  const address = host ?? (process.env.GWOSC_SERVER_URL || 'https://gwosc.org');
  return { server: parseServerUrl(address, 'GWOSC_SERVER_URL'), advice: ADVICE, ...limits };
}

/** The name may end in a version or a catalogue: GW150914-v3, GW150914@GWTC-1-confident. */
export async function findEvent(client: Client, name: string): Promise<OpenEvent> {
  const { gps, detectors } = await getJson(
    client,
    buildUrl(client.server, ['api', 'v2', 'event-versions', name]),
  );
  const seconds = cellToNumber(gps) ?? NaN;
  if (
    !(seconds > 0 && seconds < 4e9) ||
    !Array.isArray(detectors) ||
    !detectors.every((ifo) => /^[A-Z]\d$/.test(ifo as string))
  )
    throw unexpectedResponse(client);
  return { name, time: gpsFromSeconds(seconds), detectors: detectors as string[] };
}

async function filesAt(
  client: Client,
  steps: string[],
  { ifo, rateHz }: StrainSearch,
  query: Record<string, string>,
  field: string,
): Promise<ListedFile[]> {
  const wanted = { detector: ifo, 'sample-rate': String(rateHz / 1024), ...query };
  const url = buildUrl(client.server, ['api', 'v2', ...steps, 'strain-files'], wanted);
  return (await fetchAllPages(client, url, 'files')).map((result) => {
    const file = listedFile(client, isFields(result) ? result[field] : undefined);
    return { ...file, url: followLink(file.url, url).href };
  });
}

/** The runs' files, in order of time. One that adds no time, as from a second release, is left out. */
export async function filesOfSpan(
  client: Client,
  search: StrainSearch,
  span: Segment,
): Promise<ListedFile[]> {
  const [start, stop] = requestSpan(listOf([span]));
  const files: ListedFile[] = [];
  for (const file of filesWithin(await filesAt(client, [], search, { start, stop }, 'hdf5_url'), span))
    if (files.length === 0 || file.span.end > files.at(-1)!.span.end) files.push(file);
  return files;
}

/**
 * The shortest of the event's own files that holds the span, or else the runs' files: recent events have no others.
 * For a duration, the span is that of the event's file of that length, or else is centred on the event.
 */
export async function filesOfEvent(
  client: Client,
  search: StrainSearch,
  { name, time }: OpenEvent,
  wanted: Segment | Gps,
): Promise<{ files: ListedFile[]; span: Segment }> {
  const own = await filesAt(
    client,
    ['event-versions', name],
    search,
    { 'file-format': 'hdf' },
    'download_url',
  );
  const lengthOf = ({ span }: ListedFile): Gps => span.end - span.start;
  function spanOf(duration: Gps): Segment {
    const start =
      own.find((file) => lengthOf(file) === duration)?.span.start ??
      ((time - duration / 2n + SECOND / 2n) / SECOND) * SECOND;
    return [start, start + duration];
  }
  const span = typeof wanted === 'bigint' ? spanOf(wanted) : wanted;
  const [shortest] = own
    .filter((file) => gapsBetween(filesWithin([file], span), span).length === 0)
    .sort((a, b) => Number(lengthOf(a) - lengthOf(b)));
  return { files: shortest ? [shortest] : await filesOfSpan(client, search, span), span };
}
