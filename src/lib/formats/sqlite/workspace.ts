/** Where a database is worked on: in place, or on a copy in scratch space, which on a cluster is the local disk. */
import { chmodSync, copyFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { exitOnSuspend, scratchPath, useScratchSpace } from '../../io/scratch.js';
import type { Source } from '../../io/source.js';
import { explainSystemError } from '../../io/system-error.js';
import type { FileMaker } from '../../io/target.js';
import { checkWhole, firstBytes } from './files.js';

let wasAsked = false;

export function workInScratch(folder: string): void {
  useScratchSpace(folder);
  exitOnSuspend();
  wasAsked = true;
}

/** The copy has the permissions of a new file, whatever the original's. */
export function copyDatabase(from: string, to: string): void {
  writeFileSync(to, '');
  const { mode } = statSync(to);
  copyFileSync(from, to);
  chmodSync(to, mode);
}

const usesScratch = (): boolean => wasAsked || Boolean(process.env._CONDOR_SCRATCH_DIR);

/** Makes a scratch file, so that a failure of the system is laid to the right disk. */
export async function makeScratchFile(make: FileMaker): Promise<string> {
  const path = scratchPath();
  try {
    await make(path);
    return path;
  } catch (error) {
    throw explainSystemError(error, `scratch file ${path}`);
  }
}

/** The checked file of an input. A query, which jumps about in it, gets a scratch copy if those are in use. */
export async function readablePath(source: Source, access: 'scan' | 'query' = 'scan'): Promise<string> {
  const path = await source.file();
  checkWhole(path, source.name);
  const header = firstBytes(path);
  // The text encoding: 2 and 3 are UTF-16.
  if (header.readUInt32BE(56) > 1) {
    const { copyAsUtf8 } = await import('./transcode.js');
    return makeScratchFile(async (copy) => copyAsUtf8(path, header, copy, source.name));
  }
  if (access === 'scan' || !usesScratch() || path !== source.name) return path;
  return makeScratchFile(async (copy) => copyDatabase(path, copy));
}

export function throughScratch(make: FileMaker): FileMaker {
  if (!usesScratch()) return make;
  return async (draft) => {
    const path = await makeScratchFile(make);
    copyDatabase(path, draft);
    rmSync(path);
  };
}
