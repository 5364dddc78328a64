/** Rows put aside for later: in memory while they are few, then in a scratch file. */
import { rmSync } from 'node:fs';
import { type Appender, createAppender } from '../io/appender.js';
import { claimScratchSpace, scratchPath } from '../io/scratch.js';
import { borrowBuffer } from '../io/spare-buffers.js';
import { explainSystemError } from '../io/system-error.js';
import { type Cell, cellToJson } from '../tables/cell.js';
import { type Column, type Origin, type Rows, cellsOf } from '../tables/rows.js';
import { coerceCell } from '../tables/types.js';
import { emitRows } from './emit.js';
import { createTokenizer } from './ligolw/tokenizer.js';
import { decodeJson } from './ndjson/json.js';
import { type TokenColumn, tokenRows } from './token-rows.js';

/** Whole rows as lines of JSON values, each followed by a tab; a null is empty. */
export interface SpooledBatch {
  readonly table?: string;
  readonly facts?: Rows['facts'];
  /** Batches with the same columns and facts share this. */
  readonly layout: readonly TokenColumn[];
  readonly position: number;
  readonly bytes: number;
}

export type SpooledRows = () => Rows;

export interface Spool {
  put(rows: Rows): SpooledBatch[];
  get(batch: SpooledBatch): Rows;
  /** For rows that are wanted again only as whole batches. Their cells are not looked at until then. */
  keep(rows: Rows): SpooledRows[];
  /** For rows that a writer has already put in a form of its own. */
  keepBytes(bytes: Buffer): () => Buffer;
  /** Copies stored bytes, which lie within one batch, to `target`. */
  read(position: number, length: number, target: Buffer, at: number): void;
  close(): void;
}

const MEMORY_BYTES = 1 << 23;
const TAB = 9;

const format = (cell: Cell): string => (cell === null ? '' : cellToJson(cell));

function decoderFor(type: string | undefined): TokenColumn['decode'] {
  return (bytes, start, end) => {
    const cell = start === end ? null : decodeJson(bytes, start, end);
    // JSON has NaN and the infinities as text.
    return typeof cell === 'string' && type !== undefined ? coerceCell(cell, type) : cell;
  };
}

/** The rows in lines that came from batches like this one. */
export function rowsOfLines({ table, facts, layout }: SpooledBatch, text: Buffer): Rows {
  if (layout.length === 0) return { kind: 'rows', table, length: text.length, columns: [] };
  const block = createTokenizer(TAB, layout.length, '', 1).push(text)!;
  return { ...tokenRows('', { ...block, areChecked: true }, layout, true), table, facts, place: undefined };
}

export function createSpool(): Spool {
  const layouts = new Map<string, TokenColumn[]>();
  // Pages of it that are never written cost nothing.
  const memory = Buffer.allocUnsafeSlow(MEMORY_BYTES);
  let file: { path: string; appender: Appender } | undefined;
  let used = 0;

  function store(text: Buffer): number {
    if (!file && used + text.length <= MEMORY_BYTES) return (used += text.copy(memory, used)) - text.length;
    const path = file?.path ?? scratchPath();
    claimScratchSpace(text.length);
    try {
      file ??= { path, appender: createAppender(path, 0o600) };
      return MEMORY_BYTES + file.appender.append(text);
    } catch (error) {
      throw explainSystemError(error, `scratch file ${path}`);
    }
  }

  function read(position: number, length: number, target: Buffer, at: number): void {
    if (position < MEMORY_BYTES) return void memory.copy(target, at, position, position + length);
    try {
      file!.appender.read(position - MEMORY_BYTES, target.subarray(at, at + length));
    } catch (error) {
      throw explainSystemError(error, `scratch file ${file!.path}`);
    }
  }

  function load(position: number, bytes: number): Buffer {
    const text = Buffer.allocUnsafe(bytes);
    read(position, bytes, text, 0);
    return text;
  }

  function put(rows: Rows): SpooledBatch[] {
    const key = JSON.stringify([rows.facts, rows.columns.map(({ name, type }) => [name, type])]);
    const layout =
      layouts.get(key) ?? rows.columns.map(({ name, type }) => ({ name, type, decode: decoderFor(type) }));
    layouts.set(key, layout);
    const slots = rows.columns.map((column, index) => ({ before: index > 0 ? '\t' : '', column, format }));
    return Array.from(
      emitRows(rows, { slots, after: slots.length > 0 ? '\t\n' : '\n', quotesText: true }),
      (text) => ({ table: rows.table, facts: rows.facts, layout, position: store(text), bytes: text.length }),
    );
  }

  const get = (batch: SpooledBatch): Rows => rowsOfLines(batch, load(batch.position, batch.bytes));
  // These two are apart from `keep`, so that their closures hold on to no rows.
  const keptBatch =
    (batch: SpooledBatch): SpooledRows =>
    () =>
      get(batch);

  function keptText(
    position: number,
    bytes: number,
    reread: Origin['reread'],
    changed: SpooledBatch[],
    facts: Rows['facts'],
  ): SpooledRows {
    return () => {
      const text = borrowBuffer(bytes);
      read(position, bytes, text, 0);
      const rows = reread(text);
      const parts = changed.map(get);
      const replaced = (column: Column): Column => {
        const pieces = parts.flatMap((part) => part.columns.filter(({ name }) => name === column.name));
        return pieces.length > 1 ? { ...pieces[0], values: pieces.flatMap(cellsOf) } : (pieces[0] ?? column);
      };
      return { ...rows, facts, columns: rows.columns.map(replaced) };
    };
  }

  return {
    read,
    put,
    get,
    keepBytes: (bytes) => load.bind(null, store(bytes), bytes.length),
    keep(rows) {
      const { origin, columns } = rows;
      const isAsRead =
        origin?.columns.length === columns.length &&
        origin.columns.every(({ name }, index) => name === columns[index].name);
      const changed = columns.filter((column, index) => column !== origin?.columns[index]);
      if (!isAsRead || changed.length === columns.length) return put(rows).map(keptBatch);
      const batches = changed.length > 0 ? put({ ...rows, columns: changed }) : [];
      return [keptText(store(origin.text), origin.text.length, origin.reread, batches, rows.facts)];
    },
    close() {
      if (!file) return;
      rmSync(file.path, { force: true });
      // All that was wanted has been read, so a write that fails now does no harm.
      file.appender.close().catch(() => undefined);
    },
  };
}
