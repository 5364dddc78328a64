/** The records of a database in UTF-16, read from its pages (sqlite.org/fileformat.html, 1.6 and 2.1). */
import { readSync } from 'node:fs';

export type StoredValue = null | bigint | number | string | Buffer;

export interface StoredRecord {
  /** A table WITHOUT ROWID has none. */
  rowid?: bigint;
  values: StoredValue[];
}

const [INDEX_INTERIOR, TABLE_INTERIOR, INDEX_LEAF, TABLE_LEAF] = [2, 5, 10, 13];
const INTEGER_BYTES = [0, 1, 2, 3, 4, 6, 8];

interface Cursor {
  bytes: Buffer;
  at: number;
}

function varint(cursor: Cursor): bigint {
  let value = 0n;
  for (let count = 0; count < 8; count++) {
    const byte = cursor.bytes.readUInt8(cursor.at++);
    value = (value << 7n) | BigInt(byte & 127);
    if (byte < 128) return value;
  }
  return BigInt.asIntN(64, (value << 8n) | BigInt(cursor.bytes.readUInt8(cursor.at++)));
}

function valuesOf(record: Buffer, isBigEndian: boolean): StoredValue[] {
  const header = { bytes: record, at: 0 };
  const headerEnd = Number(varint(header));
  const values: StoredValue[] = [];
  for (let at = headerEnd; header.at < headerEnd;) {
    const type = Number(varint(header));
    const length = type >= 12 ? (type - 12) >> 1 : type === 7 ? 8 : (INTEGER_BYTES[type] ?? 0);
    const bytes = record.subarray(at, (at += length));
    if (bytes.length < length) throw new RangeError('a value passes the end of its record');
    if (type >= 12)
      values.push(type % 2 === 0 ? bytes : (isBigEndian ? bytes.swap16() : bytes).toString('utf16le'));
    else if (type === 0) values.push(null);
    else if (type >= 8) values.push(BigInt(type - 8));
    else if (type === 7) values.push(bytes.readDoubleBE());
    else values.push(length === 8 ? bytes.readBigInt64BE() : BigInt(bytes.readIntBE(0, length)));
  }
  return values;
}

/** The records of the tree at `root`, in order. Damage is a RangeError. */
export function* recordsOfTree(fd: number, header: Buffer, root: number): Generator<StoredRecord> {
  const pageBytes = header.readUInt16BE(16) === 1 ? 65536 : header.readUInt16BE(16);
  const usable = pageBytes - header[20];
  const isBigEndian = header.readUInt32BE(56) === 3;
  const seen = new Set<number>();

  function readPage(number: number): Buffer {
    const page = Buffer.alloc(pageBytes);
    if (
      number < 1 ||
      seen.has(number) ||
      readSync(fd, page, 0, pageBytes, (number - 1) * pageBytes) < pageBytes
    )
      throw new RangeError(`page ${number} is missing or used twice`);
    seen.add(number);
    return page;
  }

  /** What does not fit in the page follows in a chain of overflow pages. */
  function payload({ bytes, at }: Cursor, length: number, isTable: boolean): Buffer {
    const most = isTable ? usable - 35 : Math.floor(((usable - 12) * 64) / 255) - 23;
    if (length <= most) return bytes.subarray(at, at + length);
    const least = Math.floor(((usable - 12) * 32) / 255) - 23;
    const filling = least + ((length - least) % (usable - 4));
    const local = filling <= most ? filling : least;
    const parts = [bytes.subarray(at, at + local)];
    for (let next = bytes.readUInt32BE(at + local), left = length - local; left > 0; left -= usable - 4) {
      const page = readPage(next);
      parts.push(page.subarray(4, usable));
      next = page.readUInt32BE(0);
    }
    return Buffer.concat(parts, length);
  }

  function* walk(number: number): Generator<StoredRecord> {
    const page = readPage(number);
    const start = number === 1 ? 100 : 0;
    const type = page[start];
    const isInterior = type === INDEX_INTERIOR || type === TABLE_INTERIOR;
    if (!isInterior && type !== INDEX_LEAF && type !== TABLE_LEAF)
      throw new RangeError(`page ${number} has an unknown type`);
    for (let cell = 0; cell < page.readUInt16BE(start + 3); cell++) {
      const at = page.readUInt16BE(start + (isInterior ? 12 : 8) + 2 * cell);
      if (isInterior) yield* walk(page.readUInt32BE(at));
      if (type === TABLE_INTERIOR) continue;
      const cursor = { bytes: page, at: isInterior ? at + 4 : at };
      const length = Number(varint(cursor));
      const rowid = type === TABLE_LEAF ? varint(cursor) : undefined;
      yield { rowid, values: valuesOf(payload(cursor, length, type === TABLE_LEAF), isBigEndian) };
    }
    if (isInterior) yield* walk(page.readUInt32BE(start + 8));
  }

  yield* walk(root);
}
