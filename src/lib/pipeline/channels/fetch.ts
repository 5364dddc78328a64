/** A file of open strain, downloaded and checked. */
import { Failure } from '../../errors.js';
import { endOfChannel } from '../../formats/channels.js';
import { kindOf, openInput, readAs } from '../../formats/registry.js';
import { yieldToEventLoop } from '../../io/scratch.js';
import { type Download, cachedDownload } from '../../servers/download.js';
import type { Client } from '../../servers/http.js';
import type { ListedFile } from '../../servers/listed-files.js';
import type { StrainSearch } from '../../servers/open-strain.js';
import { type Gps, formatGps } from '../../time/gps.js';

/** GWOSC's lists give no checksums. Reading every sample verifies those of the compressed chunks. */
async function checkStrain(path: string, { span }: ListedFile, { ifo, rateHz }: StrainSearch): Promise<void> {
  const input = await openInput(path);
  try {
    if ((await kindOf(input)) !== 'strain')
      throw new Failure('it is not a strain file; check --host, or try later');
    let [start, end]: (Gps | undefined)[] = [];
    for await (const block of readAs('channels', input)) {
      if (block.rateHz !== rateHz || (block.fields.ifo ?? ifo) !== ifo)
        throw new Failure(`it is not ${ifo} at ${rateHz} Hz; check --host`);
      [start, end] = [start ?? block.start, endOfChannel(block)];
      await yieldToEventLoop();
    }
    if (start !== span.start || end !== span.end)
      throw new Failure(
        `it does not span ${formatGps(span.start)} to ${formatGps(span.end)}, as its name says; check --host`,
      );
  } finally {
    await input.close();
  }
}

/** Its path in `folder`. */
export function fetchStrainFile(
  client: Client,
  folder: string,
  file: ListedFile,
  search: StrainSearch,
  startProgress: Download['startProgress'],
): Promise<string> {
  const check = (path: string): Promise<void> => checkStrain(path, file, search);
  return cachedDownload(client, folder, { url: new URL(file.url), check, startProgress });
}
