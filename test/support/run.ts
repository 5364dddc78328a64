import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, existsSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import ndjson from 'ndjson';
import { describe, expect, onTestFinished } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const SHARED = join(ROOT, '../shared');
export const FIXTURES = join(ROOT, 'test/fixtures');

/** Not addresses, so that gw-data stops at a usage error unless a test names a server of its own. */
const NO_SERVERS = { GWOSC_SERVER_URL: 'none://', GWDATAFIND_SERVER: 'none://' };

/** Runs a bash line, with pipefail, the built commands on PATH, and $SHARED and $FIXTURES set. */
export async function sh(line, { input = '', cwd = ROOT, env = {} } = {}) {
  const PATH = `${join(ROOT, 'bin')}:${process.env.PATH}`;
  const child = spawn('bash', ['--norc', '-o', 'pipefail', '-c', line], {
    cwd,
    env: { ...process.env, PATH, SHARED, FIXTURES, ...NO_SERVERS, ...env },
  });
  // A line need not read all of its input.
  child.stdin.on('error', () => {}).end(input);
  const [stdout, stderr] = [child.stdout, child.stderr].map((stream) => stream.setEncoding('utf8').toArray());
  const [code] = await once(child, 'close');
  return { stdout: (await stdout).join(''), stderr: (await stderr).join(''), code: code ?? undefined };
}

/** The stdout of a line that must succeed. */
export async function output(line, options?) {
  const { stdout, stderr, code } = await sh(line, options);
  expect(code, `${line}\n${stderr}`).toBe(0);
  return stdout;
}

/** Its records, as a general NDJSON reader sees them: numbers are doubles. */
export async function records(line, options?) {
  const parsed = [];
  for await (const record of ndjson.parse().end(await output(line, options))) parsed.push(record);
  return parsed;
}

/** The one line on stderr of a line that must fail with this exit code. */
export async function failure(line, { code = 1, ...options } = {}) {
  const result = await sh(line, options);
  expect(result.code, `${line}\n${result.stderr}`).toBe(code);
  expect(result.stderr).toMatch(/^gw-[a-z-]+: [^\n]+\n$/);
  expect(result.stderr).not.toContain('internal error');
  return result.stderr.trimEnd();
}

/** A new folder with these files in it, removed when the test ends. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'gwkit-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}

export const toNdjson = (list) => list.map((record) => `${JSON.stringify(record)}\n`).join('');

/** Long tests, of the real files in ../shared. Without that folder the body is not run, and a skip says why. */
export function describeShared(name, body) {
  if (existsSync(join(SHARED, 'data'))) return describe(name, { tags: 'long' }, body);
  return describe(name, { tags: 'long' }, (it) =>
    it('needs ../shared', ({ skip }) => {
      console.warn(`Skipping "${name}": ../shared is absent.`);
      skip();
    }),
  );
}
