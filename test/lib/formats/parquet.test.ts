import { expect, test } from 'vitest';
import { failure, folderWith, output, sh } from '../../support/run.js';

const THERE_AND_BACK = 'gw-ligolw-cat --to parquet | gw-ligolw-cat';

test('IDs, times, nulls and the name of the table come back exactly', async () => {
  const input =
    '{"_table":"t","id":9223372036854775807,"u":18446744073709551615,"time":1126259462.123456789,"x":"nan","ok":true,"s":"é"}\n' +
    '{"_table":"t","id":-9007199254740993,"u":0,"time":-5.5,"x":-0,"ok":null,"s":""}\n' +
    '{"_table":"t","id":null,"u":null,"time":null,"x":null,"ok":false,"s":null}\n';
  expect(await output(THERE_AND_BACK, { input })).toBe(input);
});

test('a type or a column that shows only in the last of several row groups holds for all', async () => {
  const input = `${'{"a":1}\n'.repeat(300_000)}{"a":0.5,"b":"x"}\n`;
  expect(await output(`${THERE_AND_BACK} | uniq -c | tr -s ' '`, { input })).toBe(
    ' 300000 {"a":1,"b":null}\n 1 {"a":0.5,"b":"x"}\n',
  );
});

test('a time that must be rounded gets a warning', async () => {
  const { stdout, stderr } = await sh(THERE_AND_BACK, { input: 'end\n1126259462.123456789\ninf\n' });
  expect(stdout).toBe('{"end":1126259462.1234567}\n{"end":"inf"}\n');
  expect(stderr).toMatch(/end .* double/);
});

test('two tables, and a cut file, are errors; text that begins with PAR1 is text', async () => {
  const cwd = folderWith({ two: '{"_table":"a","x":1}\n{"_table":"b","x":1}\n' });
  expect(await failure('gw-ligolw-cat two -o two.parquet', { cwd })).toMatch(/one table.*a and b/);
  await output('gw-ligolw-cat two -t a -o a.parquet', { cwd });
  expect(await failure('head -c -9 a.parquet | gw-ligolw-cat', { cwd })).toMatch(/truncated/);
  expect(await output('gw-ligolw-cat', { input: 'PAR1,PAR2\n1,2\n' })).toBe('{"PAR1":1,"PAR2":2}\n');
});
