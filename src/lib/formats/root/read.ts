/** The trees of a ROOT file as tables, and Omicron's triggers also as sngl_burst. */
import { Failure } from '../../errors.js';
import { yieldToEventLoop } from '../../io/scratch.js';
import { tableHeader } from '../../tables/document.js';
import { withDamageReported } from '../package-errors.js';
import type { Input, Item, Layout } from '../stream.js';
import { hasOmicronFields, omicronBursts } from '../triggers/omicron.js';
import { treesOf } from './file.js';
import { treeRows } from './tree.js';

async function* chosenTrees(input: Input): AsyncGenerator<Item> {
  const { names, open } = await treesOf(input);
  if (names.length === 0) throw new Failure('contains no tree; only ROOT files with a TTree can be read');
  const { tables = names } = input.options;
  let isFound = false;
  for (const name of names) {
    const [isAsked, mayBeBursts] = [
      tables.includes(name),
      name === 'triggers' && tables.includes('sngl_burst'),
    ];
    if (!isAsked && !mayBeBursts) continue;
    for await (const rows of treeRows(await open(name), name, input.name)) {
      const asBursts = mayBeBursts && hasOmicronFields(rows.columns.map((column) => column.name));
      if (!isAsked && !asBursts) break;
      isFound = true;
      if (isAsked) yield { ...rows, table: name };
      if (asBursts) yield omicronBursts(rows, input);
      await yieldToEventLoop();
    }
  }
  // Bare headers let the caller say what there is.
  if (!isFound) for (const name of names) yield { ...tableHeader({ Name: name }, []), name };
}

export const readRoot = (input: Input): AsyncGenerator<Item> => withDamageReported(input, chosenTrees(input));

export const layout: Layout<Item> = { recognises: () => true, read: readRoot };
