/** Temporary files: private, and removed on exit or on any signal that can be caught. */
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { checkLimit, limit } from '../limits.js';
import { explainSystemError } from './system-error.js';

// SIGTSTP is how HTCondor evicts some jobs; at a terminal it only means "pause".
const SIGNALS: NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'];

const folders = new Set<string>();
const cleanUps = new Set<() => void>();
let scratchParent: string | undefined;
let scratchFolder: string | undefined;
let scratchCount = 0;
let listening = false;

function removeAll(): void {
  for (const cleanUp of cleanUps) cleanUp();
  for (const folder of folders) removePrivateFolder(folder);
}

function dieOf(signal: NodeJS.Signals): void {
  removeAll();
  process.removeAllListeners(signal);
  // Ending by the signal itself tells make and the shell that the job was interrupted.
  process.kill(process.pid, signal);
}

// Only once there is something to remove: with a handler, a signal waits for the event loop.
function listen(): void {
  if (listening) return;
  listening = true;
  process.on('exit', removeAll);
  for (const signal of SIGNALS) process.on(signal, dieOf);
  if (process.env._CONDOR_SCRATCH_DIR) exitOnSuspend();
}

/** Makes SIGTSTP clean up and exit 1, as an eviction, instead of pausing. */
export function exitOnSuspend(): void {
  if (process.listenerCount('SIGTSTP') === 0) process.on('SIGTSTP', () => process.exit(1));
}

/** A tiny job ends within these, and saves the milliseconds that the event loop's first turn costs. */
const SKIPPED_YIELDS = 8;
let skippedYields = 0;

/** Lets pending signal handlers run. Long synchronous work awaits this now and then. */
export function yieldToEventLoop(): Promise<void> {
  if (!listening && skippedYields++ < SKIPPED_YIELDS) return Promise.resolve();
  return new Promise((resume) => setImmediate(resume));
}

export function pause(milliseconds: number): Promise<void> {
  return new Promise((resume) => setTimeout(resume, milliseconds));
}

/** Runs `action` once: when the process ends, or earlier by the function returned. */
export function cleanUpAtEnd(action: () => void): () => void {
  listen();
  function cleanUp(): void {
    if (cleanUps.delete(cleanUp)) action();
  }
  cleanUps.add(cleanUp);
  return cleanUp;
}

/** A new folder inside `parent` that only this user can enter. */
export function makePrivateFolder(parent: string): string {
  listen();
  const folder = mkdtempSync(join(resolve(parent), '.gwkit-'));
  folders.add(folder);
  return folder;
}

export function removePrivateFolder(folder: string): void {
  rmSync(folder, { recursive: true, force: true });
  folders.delete(folder);
}

/** Puts scratch files under `parent` instead of $_CONDOR_SCRATCH_DIR, $TMPDIR or /tmp. */
export function useScratchSpace(parent: string): void {
  scratchParent = parent;
  scratchFolder = undefined;
}

function sizeOf(path: string): number {
  const status = statSync(path, { throwIfNoEntry: false });
  if (!status?.isDirectory()) return status?.size ?? 0;
  try {
    return readdirSync(path).reduce((sum, name) => sum + sizeOf(join(path, name)), 0);
  } catch {
    // Another thread has just removed it.
    return 0;
  }
}

let unmeasuredBytes = 0;
let sizeWatch: NodeJS.Timeout | undefined;

/** Call before writing to a scratch file. The folder is measured after every hundredth of the limit. */
export function claimScratchSpace(bytes: number): void {
  if ((unmeasuredBytes += bytes) < limit('SCRATCH') / 100) return;
  unmeasuredBytes = 0;
  checkScratchSize(bytes);
}

function checkScratchSize(moreBytes = 0): void {
  if (scratchFolder) checkLimit('SCRATCH', sizeOf(scratchFolder) + moreBytes);
}

/** A path for a new scratch file, which is gone when the process ends. */
export function scratchPath(): string {
  const parent = scratchParent ?? (process.env._CONDOR_SCRATCH_DIR || process.env.TMPDIR || '/tmp');
  try {
    scratchFolder ??= makePrivateFolder(parent);
  } catch (error) {
    throw explainSystemError(error, `scratch folder ${parent}`);
  }
  // SQLite and HDF5 write their own files, and claim nothing. A failure here ends the command like any other.
  sizeWatch ??= setInterval(checkScratchSize, 1000).unref();
  return join(scratchFolder, String(scratchCount++));
}
