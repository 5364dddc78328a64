/** Downloads, kept in a folder. A file gets its name there only when it is whole and has been checked. */
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { basename, join } from 'node:path';
import { Failure } from '../errors.js';
import { writeAllAt } from '../io/appender.js';
import { explainSystemError } from '../io/system-error.js';
import { writeTarget } from '../io/target.js';
import { detail, warn } from '../log.js';
import { type Client, getBody } from './http.js';

const DAY_MS = 86_400_000;

export interface Download {
  url: URL;
  /** Fails if the file at this path is not what was asked for. */
  check(path: string): Promise<void>;
  startProgress(name: string, megabytes: number): { advance(megabytes: number): void; stop(): void };
}

async function digestOf(path: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const piece of fs.createReadStream(path, { highWaterMark: 1 << 20 }))
    hash.update(piece as Buffer);
  return hash.digest('hex');
}

/** A download that was killed outright leaves its private folder behind. Tidying is no reason to fail. */
function removeAbandoned(folder: string): void {
  for (const name of fs.readdirSync(folder).filter((entry) => /^\.gwkit-\w{6}$/.test(entry))) {
    const path = join(folder, name);
    try {
      const paths = [path, ...fs.readdirSync(path).map((inner) => join(path, inner))];
      if (paths.every((each) => fs.statSync(each).mtimeMs < Date.now() - DAY_MS))
        fs.rmSync(path, { recursive: true });
    } catch {
      detail(`cannot remove ${path}`);
    }
  }
}

async function receiveInto(
  draft: string,
  client: Client,
  { url, startProgress }: Download,
  name: string,
): Promise<void> {
  // A disk error must not be mistaken for a connection error and retried.
  function onDisk<Value>(act: () => Value): Value {
    try {
      return act();
    } catch (error) {
      throw explainSystemError(error, draft);
    }
  }
  await getBody(client, url, '*/*', async (response, extend) => {
    const progress = startProgress(name, Number(response.headers['content-length']) / 1e6);
    const fd = onDisk(() => fs.openSync(draft, 'w'));
    try {
      let size = 0;
      // Node fails here if fewer bytes come than were announced.
      for await (const piece of response as AsyncIterable<Buffer>) {
        onDisk(() => writeAllAt(fd, piece, size));
        size += piece.length;
        progress.advance(piece.length / 1e6);
        extend();
      }
    } finally {
      progress.stop();
      fs.closeSync(fd);
    }
  });
}

/** The path of the file in `folder`, which is fetched unless a sound copy is there. */
export async function cachedDownload(client: Client, folder: string, download: Download): Promise<string> {
  const { href, pathname, origin } = download.url;
  const name = basename(pathname)
    .replace(/[^\w.-]/g, '_')
    .slice(-120);
  // Releases, and servers, can have different files of one name.
  const path = join(folder, `${createHash('sha256').update(href).digest('hex').slice(0, 12)}-${name}`);
  const digestPath = `${path}.sha256`;
  try {
    if (fs.existsSync(path) && fs.existsSync(digestPath)) {
      const isSound = fs.readFileSync(digestPath, 'utf8').trim() === (await digestOf(path));
      if (isSound) detail(`using ${path}`);
      if (isSound) return path;
      warn('has changed since it was downloaded, and will be downloaded again', path);
    }
    fs.mkdirSync(folder, { recursive: true });
    removeAbandoned(folder);
  } catch (error) {
    throw explainSystemError(error, `cache folder ${folder}`);
  }
  detail(`downloading ${name} from ${origin}`);
  await writeTarget(path, async (draft) => {
    await receiveInto(draft, client, download, name);
    await download.check(draft).catch((error: unknown) => {
      if (!(error instanceof Failure)) throw error;
      throw new Failure(`the file from ${origin} was discarded: ${error.message}`, name);
    });
    await writeTarget(digestPath, [`${await digestOf(draft)}\n`]);
  });
  return path;
}
