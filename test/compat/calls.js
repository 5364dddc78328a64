/** Runs shell lines in a scratch copy of inputs/ and stored/, for both the test and record.js. */
import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';

export const HERE = fileURLToPath(new URL('.', import.meta.url));

export function copyFiles(folder) {
  for (const name of ['inputs', 'stored']) cpSync(join(HERE, name), join(folder, name), { recursive: true });
  const stored = join(folder, 'stored');
  for (const name of readdirSync(stored).filter((name) => name.endsWith('.packed'))) {
    writeFileSync(join(stored, name.replace(/\.packed$/, '')), gunzipSync(readFileSync(join(stored, name))));
  }
}

export function run(root, cwd, line) {
  const env = { PATH: `${join(root, 'bin')}:${process.env.PATH}`, TZ: 'UTC', OMP_NUM_THREADS: '1' };
  const options = { cwd, env, input: '', encoding: 'utf8', maxBuffer: 1 << 28 };
  const { status, stdout, stderr } = spawnSync('bash', ['--norc', '-o', 'pipefail', '-c', line], options);
  return { code: status, stdout, stderr };
}

/** Integers beyond 2^53 and times with nanoseconds are kept as text, so that every digit is compared. */
function parseRecords(stdout) {
  const long = /"(?:[^"\\]|\\.)*"|(?<![\d.])(\d{16,}|\d{10}\.\d{7,9})(?![\d.e])/g;
  const parse = (line) => JSON.parse(line.replace(long, (all, digits) => (digits ? `"${digits}"` : all)));
  return stdout.split('\n').filter(Boolean).map(parse);
}

/** The records of NDJSON or of simple CSV; undefined for other text. */
export function recordsOf(line, stdout) {
  if (stdout.startsWith('{')) return parseRecords(stdout);
  if (!line.endsWith('--to csv') && !line.includes('--to csv <')) return undefined;
  const [names, ...rows] = stdout
    .trimEnd()
    .split('\n')
    .map((row) => row.split(/,(?=(?:[^"]*"[^"]*")*[^"]*$)/));
  const value = (cell) => (cell === '' || Number.isNaN(Number(cell)) ? cell : Number(cell));
  return rows.map((cells) => Object.fromEntries(names.map((name, index) => [name, value(cells[index])])));
}

/** The verbs and flags of one command, without their help. A flag is listed under its long name. */
export function surfaceOf(root, name) {
  const command = createRequire(import.meta.url)(join(root, 'dist/launch.cjs'))
    .load(name)
    .describe();
  const describeFlag = ({ flags, aliases = [], choices, default: fallback, repeats, required }) => [
    /--[\w-]+/.exec(flags)[0],
    {
      names: [...flags.replace(/ [<[].*/, '').split(/, */), ...aliases],
      value: flags.includes('<') ? 'required' : flags.includes('[') ? 'optional' : 'none',
      choices,
      default: fallback,
      repeats: repeats || undefined,
      required: required || undefined,
    },
  ];
  const verbs = command.verbs.map((verb) => ({
    names: command.hasVerbs ? [verb.name, ...(verb.aliases ?? [])] : [''],
    operands: verb.operands,
    flags: Object.fromEntries([...verb.options, ...verb.shared].map(describeFlag)),
    examples: verb.examples.map((example) => example.run),
  }));
  return { defaultVerb: command.defaultVerb, verbs };
}
