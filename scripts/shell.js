/** Runs this checkout's commands for the scripts that measure them. */
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

export const rounded = (value, digits = 2) => (value === undefined ? null : Number(value.toFixed(digits)));

/** Works in the folder `keep`, or else in one that is removed at the end. */
export function createShell(keep) {
  const cwd = keep ? resolve(keep) : mkdtempSync(join(tmpdir(), 'gwkit-check-'));
  if (keep) mkdirSync(cwd, { recursive: true });
  else process.on('exit', () => rmSync(cwd, { recursive: true }));

  /** Runs a shell line, with `variables` in its environment, and returns the records that it writes. */
  function run(line, variables = {}) {
    const env = { ...process.env, ...variables, PATH: `${join(ROOT, 'bin')}:${process.env.PATH}` };
    const settings = { cwd, env, encoding: 'utf8', maxBuffer: 1 << 30 };
    const lines = execFileSync('bash', ['-eo', 'pipefail', '-c', line], settings).split('\n');
    return lines.filter(Boolean).map((text) => JSON.parse(text));
  }

  return { run, exists: (name) => existsSync(join(cwd, name)) };
}
