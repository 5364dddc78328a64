/** The structure of a LIGO_LW document, as items that travel between its rows. */
import { type Cell } from './cell.js';
import type { NumberArray } from './rows.js';

/** XML attributes, spelt as in the file: `Name`, `Type`, `Unit`, ... */
export type Attributes = Readonly<Record<string, string | undefined>>;

/** A container, such as LIGO_LW, begins. */
export interface Open {
  readonly kind: 'open';
  readonly tag: string;
  readonly attributes: Attributes;
}

export interface Close {
  readonly kind: 'close';
  readonly tag: string;
}

/** An element that holds only text, trimmed: Param, Time, Comment. */
export interface Leaf {
  readonly kind: 'leaf';
  readonly tag: string;
  readonly attributes: Attributes;
  readonly text: string;
}

export interface ColumnHeader {
  /** Without prefixes; `attributes.Name` has them. */
  readonly name: string;
  readonly type: string;
  readonly attributes: Attributes;
}

/** A table begins. Its rows, if it has any, are the items that follow. */
export interface TableHeader {
  readonly kind: 'table';
  readonly name: string;
  readonly attributes: Attributes;
  readonly columns: readonly ColumnHeader[];
  readonly comment?: string;
}

export interface Dimension {
  readonly length: number;
  readonly attributes: Attributes;
}

export interface DocumentArray {
  readonly kind: 'array';
  readonly attributes: Attributes;
  readonly dimensions: readonly Dimension[];
  /** Last dimension fastest, however stored. Reals are read as doubles; complex values and text are cells. */
  readonly values: NumberArray | readonly Cell[];
  readonly encoding?: 'base64';
  readonly comment?: string;
}

export type Structure = Open | Close | Leaf | TableHeader | DocumentArray;

/**
 * `group:process:table`, `process:program` and `f0:param` are process, program and f0. A table named for a
 * channel or a flag, as in `H1:GDS-CALIB_STRAIN:table`, keeps its detector.
 */
export function bareName(name: string | undefined, suffix?: 'table' | 'array' | 'param'): string {
  const parts = (name ?? '').split(':');
  if (parts.length > 1 && parts.at(-1) === suffix) parts.pop();
  const isChannel = /(^|\/)[A-Z]\d$/.test(parts[0]) && !/^[a-z]\w*$/.test(parts.at(-1)!);
  const staysWhole = suffix === 'table' ? isChannel : suffix === 'array' || suffix === 'param';
  return staysWhole ? parts.join(':') : parts.at(-1)!;
}

/**
 * A column's name without the prefixes that name tables, as in `process:process_id` and `group:sngl_burst:snr`.
 * Tables are named in lower case, so `H1:snr` is whole; so is all that follows the name of the column's own table.
 */
export function columnName(written: string, table?: string): string {
  const parts = written.split(':');
  const own = parts.slice(0, -1).lastIndexOf(table!);
  if (own >= 0 && !(parts.length - own === 3 && written.endsWith('_id')))
    return parts.slice(own + 1).join(':');
  const isTable = (part: string): boolean => /^[a-z]\w*$/.test(part);
  return parts.slice(0, -1).every(isTable) ? parts.at(-1)! : written;
}

/** The Name under which a column is read back whole. */
export function storedName(name: string, table: string): string {
  return columnName(name, table) === name ? name : `${table}:${name}`;
}

/** The table that a column's Name mentions: `process` in `process:process_id`. */
export function prefixOf({ name, attributes }: ColumnHeader): string | undefined {
  return name.includes(':') ? undefined : attributes.Name?.split(':').at(-2);
}

export function columnHeader(attributes: Attributes, table?: string): ColumnHeader {
  return { name: columnName(attributes.Name ?? '', table), type: attributes.Type ?? 'lstring', attributes };
}

export function tableHeader(
  attributes: Attributes,
  columns: readonly ColumnHeader[],
  comment?: string,
): TableHeader {
  return { kind: 'table', name: bareName(attributes.Name, 'table'), attributes, columns, comment };
}

export function valueCount(dimensions: readonly Dimension[]): number {
  return dimensions.reduce((count, { length }) => count * length, 1);
}
