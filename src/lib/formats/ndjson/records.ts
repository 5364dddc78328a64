/** Items other than rows, to and from their records in the stream. */
import { Failure } from '../../errors.js';
import type { Samples, Series } from '../../signal/series.js';
import { type Cell, type Fields, cellToNumber, cellToText, emptyFields, gpsCell } from '../../tables/cell.js';
import {
  type Attributes,
  type Structure,
  bareName,
  columnHeader,
  tableHeader,
  valueCount,
} from '../../tables/document.js';
import { cellToGps } from '../../tables/fields.js';
import type { NumberArray, Rows } from '../../tables/rows.js';
import { bytesOfArray, decodeBase64, dtypeOf } from '../base64.js';
import type { Item } from '../stream.js';

export function errorRecord(command: string, message: string): Fields {
  return { _kind: 'error', command, message };
}

function packed(values: NumberArray | readonly Cell[]): Fields {
  if (!ArrayBuffer.isView(values)) return { data: [...values] };
  return { dtype: dtypeOf(values), data: bytesOfArray(values).toString('base64') };
}

function unpacked(data: Cell | undefined, dtype: Cell | undefined): NumberArray | Cell[] {
  if (Array.isArray(data)) return data;
  if (typeof data !== 'string') throw new Failure('data must be base64 text or an array of numbers');
  if (cellToText(dtype).startsWith('complex'))
    throw new Failure('the series is complex, which only gw-data reads; choose another channel');
  return decodeBase64(data, cellToText(dtype ?? 'float64'));
}

function samples(data: Cell | undefined, dtype: Cell | undefined): Samples {
  const values = unpacked(data, dtype);
  if (values instanceof Float64Array || values instanceof Float32Array) return values;
  return Float64Array.from(values as Iterable<Cell>, (cell) => {
    const value = cell === null ? NaN : cellToNumber(cell);
    if (value === undefined) throw new Failure('data contains a value that is not a number');
    return value;
  });
}

function finite(cell: Cell | undefined, name: string, mayBeZero = false): number {
  const value = cellToNumber(cell) ?? NaN;
  if (value < Infinity && (value > 0 || (mayBeZero && value === 0))) return value;
  throw new Failure(`${name} must be a positive number`);
}

// Attributes keep their capitals, which sets them apart from our own fields; any other gets an @.
function attributeFields(attributes: Attributes): Fields {
  const entries = Object.entries(attributes);
  return Object.fromEntries(
    entries.map(([name, value]) => [/^[A-Z][^_]*$/.test(name) ? name : `@${name}`, value]),
  );
}

function attributesIn(fields: Fields): Attributes {
  const attributes = emptyFields<string>();
  for (const [name, value] of Object.entries(fields)) {
    if (/^(@|[A-Z][^_]*$)/.test(name) && value !== null)
      attributes[name.replace(/^@/, '')] = cellToText(value);
  }
  return attributes;
}

/** The attributes of several children as parallel lists (`Column_Name`, `Column_Type`), so that a record stays flat. */
function childFields(tag: string, children: readonly { attributes: Attributes }[]): Fields {
  const names = new Set(children.flatMap(({ attributes }) => Object.keys(attributes)));
  return Object.fromEntries(
    [...names].map((name) => [`${tag}_${name}`, children.map(({ attributes }) => attributes[name] ?? null)]),
  );
}

function childAttributes(tag: string, fields: Fields, index: number): Attributes {
  const attributes = emptyFields<string>();
  for (const [name, list] of Object.entries(fields)) {
    if (!name.startsWith(`${tag}_`) || !Array.isArray(list) || (list[index] ?? null) === null) continue;
    attributes[name.slice(tag.length + 1)] = cellToText(list[index]);
  }
  return attributes;
}

function metaFields(item: Structure): Fields {
  if (item.kind === 'close') return { end: item.tag };
  const attributes = attributeFields(item.attributes);
  switch (item.kind) {
    case 'open':
      return { element: item.tag, ...attributes };
    case 'leaf':
      return { element: item.tag, ...attributes, text: item.text };
    case 'table':
      return {
        element: 'Table',
        ...attributes,
        comment: item.comment,
        ...childFields('Column', item.columns),
      };
    case 'array': {
      const { comment, encoding, dimensions, values } = item;
      const layout = { shape: dimensions.map(({ length }) => length), ...childFields('Dim', dimensions) };
      return { element: 'Array', ...attributes, comment, encoding, ...layout, ...packed(values) };
    }
  }
}

function structureFrom(fields: Fields): Structure | undefined {
  if (typeof fields.end === 'string') return { kind: 'close', tag: fields.end };
  const { element: tag, text } = fields;
  if (typeof tag !== 'string') return undefined;
  const attributes = attributesIn(fields);
  const comment = typeof fields.comment === 'string' ? fields.comment : undefined;
  const listed = (list: Cell | undefined): Cell[] => (Array.isArray(list) ? list : []);
  if (tag === 'Table') {
    const columns = listed(fields.Column_Name).map((_, index) =>
      columnHeader(childAttributes('Column', fields, index), bareName(attributes.Name, 'table')),
    );
    return tableHeader(attributes, columns, comment);
  }
  if (tag === 'Array') {
    const dimensions = listed(fields.shape).map((length, index) => ({
      length: finite(length, 'shape', true),
      attributes: childAttributes('Dim', fields, index),
    }));
    const values = unpacked(fields.data, fields.dtype);
    if (values.length > 0 && values.length !== valueCount(dimensions))
      throw new Failure('the length of data does not match shape');
    const encoding = fields.encoding === 'base64' ? 'base64' : undefined;
    return { kind: 'array', attributes, dimensions, values, encoding, comment };
  }
  return text === undefined
    ? { kind: 'open', tag, attributes }
    : { kind: 'leaf', tag, attributes, text: cellToText(text) };
}

export function recordOfItem(item: Exclude<Item, Rows>): Fields {
  switch (item.kind) {
    case 'series':
      return {
        _kind: 'series',
        ...item.fields,
        start: gpsCell(item.start),
        sample_rate: item.rateHz,
        ...packed(item.samples),
      };
    case 'spectrum':
      return {
        _kind: 'spectrum',
        ...item.fields,
        f0: item.f0Hz,
        delta_f: item.deltaFHz,
        ...packed(item.values),
      };
    case 'tagged':
      return { _kind: item.tag, ...item.fields };
    default:
      return { _kind: 'meta', ...metaFields(item) };
  }
}

/** What a series record says beside its data. */
export function seriesHeader({
  start,
  sample_rate: rate,
  ...fields
}: Fields): Pick<Series, 'start' | 'rateHz' | 'fields'> {
  return { start: cellToGps(start, 'start'), rateHz: finite(rate, 'sample_rate'), fields };
}

/** An `error` record is thrown as the failure that it reports. */
export function itemOfRecord({ _kind: kind, ...record }: Fields, keepsSeries = false): Item {
  if (kind === 'error') {
    const failed = cellToText(record.command) || 'a command';
    throw new Failure(`${failed} failed earlier in the pipeline: ${cellToText(record.message)}`);
  }
  if (kind === 'series' && !keepsSeries) {
    const { data, dtype, ...rest } = record;
    return { kind, ...seriesHeader(rest), samples: samples(data, dtype) };
  }
  if (kind === 'spectrum') {
    const { f0 = 0, delta_f: deltaF, data, dtype, ...fields } = record;
    const values = Float64Array.from(samples(data, dtype));
    return { kind, f0Hz: finite(f0, 'f0', true), deltaFHz: finite(deltaF, 'delta_f'), values, fields };
  }
  return (
    (kind === 'meta' && structureFrom(record)) || { kind: 'tagged', tag: cellToText(kind), fields: record }
  );
}
