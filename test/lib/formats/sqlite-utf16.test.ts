// @module-tag long
import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { folderWith, output, records } from '../../support/run.js';

const CONTENT = `PRAGMA page_size = 512;
CREATE TABLE t (id INTEGER PRIMARY KEY AUTOINCREMENT, ifo TEXT, x REAL, n INTEGER, twice AS (2 * x), b BLOB);
WITH RECURSIVE c(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM c WHERE i < 300)
INSERT INTO t (id, ifo, x, n, b) SELECT 3 * i - 9, 'é𝛘' || printf('%.*c', 3 * i, 'H'), i / 4.0, (1 - i % 3) << (i % 63), x'00ff' FROM c;
ALTER TABLE t ADD COLUMN late DEFAULT 7;
INSERT INTO t (ifo, late) VALUES ('', 8);
CREATE INDEX by_x ON t (x);
CREATE TABLE keyed (name TEXT, id INTEGER PRIMARY KEY) WITHOUT ROWID;
INSERT INTO keyed SELECT ifo, id FROM t;
CREATE TABLE plain (a, b); INSERT INTO plain VALUES (1, 'L1'), (2, NULL), (3, 'V1'); DELETE FROM plain WHERE a = 1;
CREATE VIEW v AS SELECT rowid AS r, b FROM plain;`;

test.skipIf(spawnSync('sqlite3', ['-version']).error)(
  'a database in UTF-16 reads as its twin in UTF-8',
  async () => {
    const cwd = folderWith();
    for (const encoding of ['UTF-8', 'UTF-16le', 'UTF-16be'])
      await output(`sqlite3 -bail ${encoding}.db`, {
        cwd,
        input: `PRAGMA encoding = '${encoding}'; ${CONTENT}`,
      });
    const expected = await output('gw-ligolw-cat UTF-8.db', { cwd });
    expect(expected).toContain('é𝛘HHH');
    expect(await output('gw-ligolw-cat UTF-16le.db', { cwd })).toBe(expected);
    expect(await output('gzip < UTF-16be.db | gw-ligolw-cat', { cwd })).toBe(expected);
    expect(await records('gw-ligolw-cat UTF-16be.db --sql "SELECT * FROM v"', { cwd })).toEqual([
      { r: 2, b: null },
      { r: 3, b: 'V1' },
    ]);
  },
);
