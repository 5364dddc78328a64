/** What commit 30bccd6 released must keep working. See README.md in this folder. */
import { mkdtempSync, existsSync, readFileSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ROOT, folderWith } from '../support/run.js';
import { HERE, copyFiles, recordsOf, run, surfaceOf } from './calls.js';
import { READ_BACK } from './read-back.js';

/** Whether `actual` holds all of `expected`. GPS times must agree to a microsecond. */
function holds(actual, expected, tolerance) {
  if (typeof expected === 'number' && typeof actual === 'number') {
    const isTime = expected > 6e8 && expected < 2e9;
    const allowed = isTime ? 1e-6 : tolerance * Math.abs(expected);
    return Math.abs(actual - expected) <= allowed;
  }
  if (typeof expected !== 'object' || expected === null) return actual === expected;
  if (typeof actual !== 'object' || actual === null) return false;
  return Object.keys(expected).every((key) => holds(actual[key], expected[key], tolerance));
}

const takesAnyCount = (operands) => operands.includes('...');
const requiredCount = (operands) => operands.split('<').length - 1;

describe.each(readdirSync(join(HERE, 'released')).map((file) => file.replace('.json', '')))('%s', (name) => {
  const released = JSON.parse(readFileSync(join(HERE, 'released', `${name}.json`), 'utf8'));

  test('has its released verbs and flags', () => {
    const { verbs, defaultVerb } = surfaceOf(ROOT, name);
    const verbNamed = (word) => verbs.find(({ names }) => names.includes(word || (defaultVerb ?? '')));
    if (released.defaultVerb) expect(verbNamed('')).toBe(verbNamed(released.defaultVerb));

    for (const { names, operands } of released.verbs) {
      const verb = verbNamed(names[0]);
      expect(verb, `verb ${names[0]}`).toBeDefined();
      for (const alias of names) expect.soft(verbNamed(alias) === verb, `alias ${alias}`).toBe(true);
      if (takesAnyCount(operands)) expect.soft(takesAnyCount(verb.operands), names[0]).toBe(true);
      expect.soft(requiredCount(verb.operands), names[0]).toBeLessThanOrEqual(requiredCount(operands));

      const flags = Object.values(verb.flags);
      const oldFlags = released.flags.filter((flag) => flag.verbs.includes(names[0]));
      for (const old of oldFlags) {
        const where = `${name} ${names[0]} ${old.names.join(', ')}`;
        const flag = flags.find((flag) => old.names.every((word) => flag.names.includes(word)));
        expect.soft(flag, where).toBeDefined();
        if (!flag) continue;
        expect.soft(flag.value, `${where}: value`).toBe(old.value);
        if (old.default !== undefined) expect.soft(flag.default, `${where}: default`).toBe(old.default);
        if (old.repeats) expect.soft(flag.repeats, `${where}: repeats`).toBe(true);
        if (old.choices && flag.choices) {
          expect.soft(flag.choices, `${where}: choices`).toEqual(expect.arrayContaining(old.choices));
        }
      }
      for (const flag of flags.filter(({ required }) => required)) {
        const was = oldFlags.some((old) => old.required && flag.names.includes(old.names[0]));
        expect.soft(was, `${name} ${names[0]} ${flag.names} is newly required`).toBe(true);
      }
    }
  });

  test('gives its released fields, values, files and exit codes', () => {
    const folder = folderWith();
    copyFiles(folder);
    const cwd = join(folder, 'inputs');
    for (const { line, code, files = [], text, records = [] } of released.calls) {
      const result = run(ROOT, cwd, line);
      expect.soft(result.code, `${line}\n${result.stderr}`).toBe(code);
      if (result.code !== code) continue;
      for (const file of files) expect.soft(existsSync(join(cwd, file)), `${line}: ${file}`).toBe(true);
      if (text !== undefined) expect.soft(result.stdout, line).toBe(text);
      const actual = recordsOf(line, result.stdout) ?? [];
      for (const { values, types } of records) {
        const matches = (record) =>
          holds(record, values, 1e-4) &&
          Object.entries(types).every(([field, type]) => typeof record[field] === type);
        const wanted = JSON.stringify({ ...values, ...types });
        const message = `${line}\nhas no record like ${wanted}\nIt begins ${result.stdout.slice(0, 1000)}`;
        expect.soft(actual.some(matches), message).toBe(true);
      }
    }
  });
});

describe('files that the release wrote', () => {
  let folder;
  beforeAll(() => copyFiles((folder = mkdtempSync(join(tmpdir(), 'gwkit-test-')))));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  const cases = READ_BACK.flatMap(({ files, read, ...rest }) =>
    files.split(' ').map((file) => ({ file, line: read.replace('FILE', file), ...rest })),
  );

  test.each(cases.map((each) => [each.line, each]))('%s', (_, { line, records, tolerance = 1e-12, only }) => {
    const { code, stdout, stderr } = run(ROOT, join(folder, 'stored'), line);
    expect(code, stderr).toBe(0);
    const actual = (recordsOf(line, stdout) ?? []).filter(only ?? (() => true));
    expect(actual).toHaveLength(records.length);
    for (const [index, record] of records.entries()) {
      // The second comparison is there to show the difference.
      if (!holds(actual[index], record, tolerance)) expect(actual[index]).toMatchObject(record);
    }
  });

  test('every one is read', () => {
    const stored = readdirSync(join(HERE, 'stored')).map((file) => file.replace(/\.packed$/, ''));
    const unread = stored.filter((file) => !cases.some((each) => each.file.split('/')[0] === file));
    expect(unread).toEqual([]);
  });
});
