/** Where a database is worked on: in place, or on a copy in scratch space, which on a cluster is the local disk. */
import { chmodSync, promises, rmSync, statSync, writeFileSync } from 'node:fs';
import { exitOnSuspend, scratchPath, useScratchSpace } from '../../io/scratch.js';
import type { Source } from '../../io/source.js';
import { explainSystemError } from '../../io/system-error.js';
import type { FileMaker } from '../../io/target.js';
import { withConsistentDatabase } from './files.js';

let wasAsked = false;

export function workInScratch(folder: string): void {
  useScratchSpace(folder);
  exitOnSuspend();
  wasAsked = true;
}

/** The copy has the permissions of a new file, whatever the original's. */
export async function copyDatabase(from: string, to: string): Promise<void> {
  writeFileSync(to, '');
  const { mode } = statSync(to);
  await promises.copyFile(from, to);
  chmodSync(to, mode);
}

const usesScratch = (): boolean => wasAsked || Boolean(process.env._CONDOR_SCRATCH_DIR);

/** Makes a scratch file, so that a system error names the right disk. */
export async function makeScratchFile(make: FileMaker): Promise<string> {
  const path = scratchPath();
  try {
    await make(path);
    return path;
  } catch (error) {
    throw explainSystemError(error, `scratch file ${path}`);
  }
}

/** The checked file of an input. A query needs random access, so it gets a scratch copy if scratch space is in use. */
export async function readablePath(source: Source, access: 'scan' | 'query' = 'scan'): Promise<string> {
  const path = await source.file();
  return withConsistentDatabase(path, source.name, async (header) => {
    // The text encoding: 2 and 3 are UTF-16.
    if (header.readUInt32BE(56) > 1) {
      const { copyAsUtf8 } = await import('./transcode.js');
      return makeScratchFile(async (copy) => copyAsUtf8(path, header, copy, source.name));
    }
    if (access === 'scan' || !usesScratch() || path !== source.name) return path;
    return makeScratchFile((copy) => copyDatabase(path, copy));
  });
}

export function throughScratch(make: FileMaker): FileMaker {
  if (!usesScratch()) return make;
  return async (draft) => {
    const path = await makeScratchFile(make);
    await copyDatabase(path, draft);
    rmSync(path);
  };
}
