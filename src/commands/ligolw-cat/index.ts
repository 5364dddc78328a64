import { defineVerb } from '../../lib/cli/command.js';
import { list, text } from '../../lib/cli/options.js';
import type { Item, Items } from '../../lib/formats/stream.js';

async function* rowsOfTables(items: Items, tables: readonly string[]): AsyncGenerator<Item> {
  for await (const item of items) if (item.kind === 'rows' && tables.includes(item.table ?? '')) yield item;
}

export default defineVerb({
  name: 'gw-ligolw-cat',
  summary: 'Read and convert tables',
  options: { tables: list('-t, --table <name>', 'only the rows of this table', text) },
  examples: [{ says: 'Rows as CSV', run: `echo '{"snr":8}' | gw-ligolw-cat --to csv` }],
  async run(job, { tables }) {
    await job.write(tables.length > 0 ? rowsOfTables(job.items({ tables }), tables) : job.items());
  },
});
