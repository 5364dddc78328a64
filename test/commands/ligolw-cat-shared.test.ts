import { readFileSync, readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readTree, descendants } from '../../src/lib/formats/ligolw/elements.js';
import { arrayAsRows } from '../../src/lib/formats/ligolw/print.js';
import { readItems } from '../../src/lib/formats/registry.js';
import { cellToText } from '../../src/lib/tables/cell.js';
import { cellsOf } from '../../src/lib/tables/rows.js';
import { parseComplex } from '../../src/lib/tables/types.js';
import { inputOf } from '../support/input.js';
import { SHARED, describeShared, output, records } from '../support/run.js';

const cwd = `${SHARED}/data/tables`;
const cat = (words) => output(`gw-ligolw-cat ${words}`, { cwd });
const sum = (values) => values.reduce((total, value) => total + value, 0);

function expectClose(found, expected, tolerance = 1e-12) {
  expect(Math.abs(found - expected), `${found} and ${expected}`).toBeLessThanOrEqual(
    tolerance * Math.abs(expected),
  );
}

async function contentsOf(content) {
  const containers = descendants(await readTree(readItems(await inputOf(content))));
  const tables = containers
    .flatMap((each) => each.tables)
    .map(({ header, batches }) => {
      const columns = header.columns.map(({ name, type }, index) => [
        name,
        { type, cells: batches.flatMap((rows) => cellsOf(rows.columns[index])) },
      ]);
      return [
        header.name,
        { rows: sum(batches.map(({ length }) => length)), columns: Object.fromEntries(columns) },
      ];
    });
  return {
    tables: Object.fromEntries(tables),
    arrays: containers.flatMap((each) => each.arrays),
    leaves: containers.flatMap((each) => each.leaves),
  };
}

function expectColumn({ type, cells }, expected) {
  expect(type).toBe(expected.type);
  for (const [end, cell] of Object.entries({ first: cells[0], last: cells.at(-1) })) {
    if (`${end}_hex` in expected)
      expect(Buffer.from(cell, 'base64').toString('hex')).toBe(expected[`${end}_hex`]);
    else if (Array.isArray(expected[end])) expect(parseComplex(cell)).toEqual(expected[end]);
    else expect(typeof expected[end] === 'string' ? cellToText(cell) : cell).toBe(expected[end]);
  }
  const values = cells.filter((cell) => cell !== null);
  expect(cells.length - values.length).toBe(expected.nulls ?? 0);
  if (typeof expected.sum === 'string')
    expect(values.reduce((total, value) => total + BigInt(value), 0n)).toBe(BigInt(expected.sum));
  else if ('sum' in expected) {
    expectClose(sum(values.filter(Number.isFinite)), expected.sum);
    expect(values.filter((value) => !Number.isFinite(value)).length).toBe(expected.nonfinite ?? 0);
  }
}

describeShared('real tables', () => {
  const expected = JSON.parse(readFileSync(`${SHARED}/expected/tables.json`, 'utf8'));

  test.each(readdirSync(cwd).filter((name) => name.includes('.xml')))(
    '%s is read as the peers read it, and survives NDJSON',
    async (name) => {
      const { tables, arrays = [], params = [], times = [] } = expected.files[name];
      const found = await contentsOf(readFileSync(`${cwd}/${name}`));
      expect(Object.keys(found.tables).sort()).toEqual(Object.keys(tables).sort());
      for (const [table, { rows, ncolumns, columns = {} }] of Object.entries(tables)) {
        expect([found.tables[table].rows, Object.keys(found.tables[table].columns).length]).toEqual([
          rows,
          ncolumns,
        ]);
        for (const column of Object.keys(columns))
          expectColumn(found.tables[table].columns[column], columns[column]);
      }
      expect(found.arrays.length).toBe(arrays.length);
      arrays.forEach(({ dims, second_row, column_sums }, index) => {
        const columns = arrayAsRows(found.arrays[index]).columns.map(cellsOf);
        expect([columns[0].length, columns.length]).toEqual(dims);
        expect(columns.map((cells) => cells[1])).toEqual(second_row);
        columns.forEach((cells, at) => expectClose(sum(cells), column_sums[at], 1e-10));
      });
      const leaves = found.leaves.map(({ attributes, text }) => `${attributes.Name}=${text}`);
      expect(leaves).toEqual(
        expect.arrayContaining([...params, ...times].map((leaf) => `${leaf[0]}=${leaf.at(-1) ?? ''}`)),
      );

      const style = /ilwd:char/.test(JSON.stringify(tables)) ? '--ilwdchar-compat' : '';
      const copy = await contentsOf(await cat(`${name} ${style} | gw-ligolw-cat ${style} --to xml`));
      const values = (contents) =>
        Object.values(contents.tables).flatMap(({ columns }) =>
          Object.values(columns).map(({ cells }) =>
            cells.map((cell) => (cell === null ? '\0' : cellToText(cell))).join('\n'),
          ),
        );
      expect(values(copy)).toEqual(values(found));
      const bytes = ({ arrays: all }) =>
        all.map((array) => Buffer.from(array.values.buffer).toString('base64'));
      expect([bytes(copy), copy.leaves]).toEqual([bytes(found), found.leaves]);
    },
  );

  test('derived columns', async () => {
    for (const { file, table, input, values } of expected.derived) {
      const line = `gw-ligolw-cat ${file ?? ''} -t ${table} -r :4 -c ${Object.keys(values)}`;
      const rows = await records(line, { cwd, input: JSON.stringify(input ?? {}) });
      for (const [name, wanted] of Object.entries(values)) {
        const found = rows.flatMap((row) => row[name]);
        [wanted].flat().forEach((value, at) => expectClose(found[at], Number(value)));
      }
    }
    const { file, values } = expected.derived[2];
    expect(await cat(`${file} -t sngl_burst -r :1 -c peak,period`)).toContain(
      `"peak":${values.peak},"period":[${values.period}]`,
    );
  });

  test('a veto', async () => {
    const { file, veto } = expected.derived[2];
    const count = async (flag) =>
      (
        await records(`gw-ligolw-cat ${file} -t sngl_burst ${flag} <(echo ${veto.segment.join(' ')})`, {
          cwd,
        })
      ).length;
    expect([await count('--veto'), await count('--within')]).toEqual([veto.kept, veto.vetoed]);
  });

  test('conversion from the old style', async () => {
    const { from, to } = expected.conversion;
    const [ours, theirs] = await Promise.all(
      [cat(`${from} --to xml`), readFileSync(`${cwd}/${to}`)].map(
        async (content) => (await contentsOf(await content)).tables,
      ),
    );
    for (const name of ['template_duration', 'sigmasq']) {
      ours.sngl_inspiral.columns[name].cells.forEach((value, row) =>
        expectClose(value, theirs.sngl_inspiral.columns[name].cells[row], 1e-15),
      );
      ours.sngl_inspiral.columns[name] = theirs.sngl_inspiral.columns[name];
    }
    expect(ours).toEqual(theirs);
  });

  test('merges', async () => {
    const [old, today] = expected.merges;
    const merged = async ({ inputs, rows }, flags = '') => {
      const { tables } = await contentsOf(await cat(`${inputs.join(' ')} ${flags} --to xml`));
      expect(Object.fromEntries(Object.entries(tables).map(([name, table]) => [name, table.rows]))).toEqual(
        rows,
      );
      return (path) => tables[path.split('.')[0]].columns[path.split('.')[1]].cells;
    };
    expect((await merged(old))('sngl_inspiral.event_id')).toEqual(old.event_id_integer_style);
    expect((await merged(old, '--ilwdchar-compat'))('sngl_inspiral.process_id')).toEqual(
      old['sngl_inspiral.process_id'],
    );
    const cells = await merged(today);
    for (const [path, total] of Object.entries(today.sums)) expect(sum(cells(path)), path).toBe(total);
  });
});
