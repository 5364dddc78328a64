/** Small documents as trees, and the elements that layouts such as PSDs and banks are made of. */
import { type Cell, cellToText } from '../../tables/cell.js';
import {
  type Attributes,
  type DocumentArray,
  type Leaf,
  type TableHeader,
  bareName,
} from '../../tables/document.js';
import type { Rows } from '../../tables/rows.js';
import type { Item, Items } from '../stream.js';

export interface Container {
  tag: string;
  attributes: Attributes;
  containers: Container[];
  leaves: Leaf[];
  arrays: DocumentArray[];
  tables: { header: TableHeader; batches: Rows[] }[];
  /** Whatever else came: rows with no header, series, spectra. */
  others: Item[];
}

function emptyContainer(tag: string, attributes: Attributes): Container {
  return { tag, attributes, containers: [], leaves: [], arrays: [], tables: [], others: [] };
}

/** Reads everything into memory, under a top that has no tag. */
export async function readTree(items: Items): Promise<Container> {
  const open = [emptyContainer('', {})];
  for await (const item of items) {
    const here = open.at(-1)!;
    const table = here.tables.at(-1);
    if (item.kind === 'open') {
      open.push(emptyContainer(item.tag, item.attributes));
      here.containers.push(open.at(-1)!);
    } else if (item.kind === 'close') open.length = Math.max(1, open.length - 1);
    else if (item.kind === 'leaf') here.leaves.push(item);
    else if (item.kind === 'array') here.arrays.push(item);
    else if (item.kind === 'table') here.tables.push({ header: item, batches: [] });
    else if (item.kind === 'rows' && table && table.header.name === item.table) table.batches.push(item);
    else here.others.push(item);
  }
  return open[0];
}

/** The container and all inside it, in document order. */
export function descendants(container: Container): Container[] {
  return [container, ...container.containers.flatMap(descendants)];
}

/** The text of the Param or Time of this name. */
export function leafText(container: Container, name: string): string | undefined {
  return container.leaves.find(({ attributes }) => bareName(attributes.Name, 'param') === name)?.text;
}

export function arrayNamed(container: Container, name: string): DocumentArray | undefined {
  return container.arrays.find(({ attributes }) => bareName(attributes.Name, 'array') === name);
}

export function param(name: string, type: string, value: Cell, unit?: string): Leaf {
  return {
    kind: 'leaf',
    tag: 'Param',
    attributes: { Name: `${name}:param`, Type: type, Unit: unit },
    text: cellToText(value),
  };
}

export function* container(name: string | undefined, content: Iterable<Item>): Generator<Item> {
  yield { kind: 'open', tag: 'LIGO_LW', attributes: { Name: name } };
  yield* content;
  yield { kind: 'close', tag: 'LIGO_LW' };
}
