import { expect, test } from 'vitest';
import { records } from '../support/run.js';

test("rows that join a table bring time_ns into the table's own time", async () => {
  const input = 'time,time_ns,snr\n1200000000,500,3\n';
  expect(await records('gw-ligolw-cat -t sngl_inspiral', { input })).toMatchObject([
    { end_time: 1200000000, end_time_ns: 500 },
  ]);
});
