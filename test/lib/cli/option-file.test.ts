import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { failure, folderWith, output, records } from '../../support/run.js';

const input = '{"a":1,"b":2,"c":3}\n';

test('saved options repeat a run, and the command line wins', async () => {
  const cwd = folderWith();
  const first = await output(`gw-ligolw-cat -c b -c a --where 'a == 1' --to csv --save-options run.ini`, {
    cwd,
    input,
  });
  expect(first).toBe('b,a\n2,1\n');
  expect(readFileSync(join(cwd, 'run.ini'), 'utf8')).toContain('where = a == 1\n');
  expect(await output('gw-ligolw-cat --options run.ini', { cwd, input })).toBe(first);
  expect(await records('gw-ligolw-cat --options run.ini -c c --to ndjson', { cwd, input })).toEqual([
    { c: 3 },
  ]);
});

test('an INI file from Python is read', async () => {
  const cwd = folderWith({ 'run.ini': '\ufeff[DEFAULT]\r\n; note\r\ndecimal_comma = True\r\nto = None\r\n' });
  expect(await records('gw-ligolw-cat --options run.ini', { cwd, input: 'x\n1,5\n' })).toEqual([{ x: 1.5 }]);
});

test('a misspelt option is refused with its line', async () => {
  const cwd = folderWith({ 'run.ini': '# note\ntabel = x\n' });
  expect(await failure('gw-ligolw-cat --options run.ini', { cwd, code: 2 })).toMatch(
    /run.ini:2: .*did you mean table\?/,
  );
});
