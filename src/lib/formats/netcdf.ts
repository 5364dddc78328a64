/** NetCDF classic: variables along one dimension as columns, or GWInferno's [param, sample] variable for each event. */
import { Failure, locate } from '../errors.js';
import { warn } from '../log.js';
import { rowsFromColumns } from '../tables/rows.js';
import type { FileRows, Input } from './stream.js';

interface Variable {
  name: string;
  dimensions: string[];
  shape: number[];
  type: number;
  begin: number;
  /** The first number of each attribute. */
  attributes: Map<string, number>;
  /** For a variable along the unlimited dimension, whose values are interleaved with others: the bytes between them. */
  stride?: number;
}

const [CHAR, FLOAT, DOUBLE] = [2, 5, 6];
const BYTES_OF_TYPE = [NaN, 1, 1, 2, 4, 4, 8];

function numberAt(bytes: Buffer, at: number, type: number): number {
  if (type === DOUBLE) return bytes.readDoubleBE(at);
  return type === FLOAT ? bytes.readFloatBE(at) : bytes.readIntBE(at, BYTES_OF_TYPE[type]);
}

const damaged = (): Failure =>
  new Failure('the NetCDF file is damaged or truncated; download or regenerate it');

/** The header is three lists: dimensions, attributes and variables. Everything in it is padded to four bytes. */
function readVariables(bytes: Buffer): Variable[] {
  let at = 4;
  function take(length: number): Buffer {
    if (!(at + length <= bytes.length)) throw damaged();
    const taken = bytes.subarray(at, at + length);
    at += 4 * Math.ceil(length / 4);
    return taken;
  }
  const word = (): number => take(4).readUInt32BE();
  const name = (): string => take(word()).toString();
  function counted<Value>(read: () => Value): Value[] {
    const values: Value[] = [];
    for (let left = word(); left > 0; left--) values.push(read());
    return values;
  }
  function list<Value>(read: (name: string) => Value): Value[] {
    word(); // A tag that says which list this is.
    return counted(() => read(name()));
  }
  const readAttributes = (): Map<string, number> =>
    new Map(
      list((name) => {
        const type = word();
        const values = take(BYTES_OF_TYPE[type] * word());
        return [name, values.length > 0 && type !== CHAR ? numberAt(values, 0, type) : NaN];
      }),
    );

  const recordCount = word();
  const dimensions = list((name) => ({ name, length: word() }));
  readAttributes();
  const stored = list((name) => {
    const axes = counted(() => dimensions[word()] ?? { name: '', length: NaN });
    const [attributes, type, size] = [readAttributes(), word(), word()];
    const begin = bytes[3] === 1 ? word() : word() * 2 ** 32 + word();
    const needed = axes.reduce(
      (count, { length }) => count * (length === 0 ? 1 : length),
      BYTES_OF_TYPE[type],
    );
    if (!(needed <= size)) throw damaged();
    return { name, axes, attributes, type, size, begin, needed };
  });
  const inRecords = stored.filter(({ axes }) => axes[0]?.length === 0);
  // A lone variable's records are not padded.
  const recordBytes =
    inRecords.length === 1 ? inRecords[0].needed : inRecords.reduce((sum, { size }) => sum + size, 0);
  return stored.map((variable) => {
    const { axes, begin, needed } = variable;
    const stride = inRecords.includes(variable) ? recordBytes : undefined;
    if (begin + (stride ?? 0) * (recordCount - 1) + needed > bytes.length) throw damaged();
    return {
      ...variable,
      stride,
      dimensions: axes.map(({ name }) => name),
      shape: axes.map(({ length }) => length || recordCount),
    };
  });
}

/** `count` values from the `first` on, unpacked; those marked as missing are NaN. */
function valuesOf(
  bytes: Buffer,
  { type, begin, attributes, stride = BYTES_OF_TYPE[type] }: Variable,
  first: number,
  count: number,
): Float64Array {
  const missing = [attributes.get('_FillValue'), attributes.get('missing_value')];
  const [scale, offset] = [attributes.get('scale_factor') ?? 1, attributes.get('add_offset') ?? 0];
  return new Float64Array(count).map((_, index) => {
    const value = numberAt(bytes, begin + (first + index) * stride, type);
    return missing.includes(value) ? NaN : value * scale + offset;
  });
}

function* eventTables(bytes: Buffer, variables: readonly Variable[], param: Variable): Generator<FileRows> {
  const [count, width] = param.shape;
  const names = Array.from(
    { length: count },
    (_, index) =>
      bytes.toString('utf8', param.begin + index * width, param.begin + (index + 1) * width).split('\0')[0],
  );
  for (const variable of variables) {
    const { name: event, shape, type, stride } = variable;
    if (shape.length !== 2 || shape[0] !== count || type < FLOAT || stride) continue;
    const columns = names.map((name, index) => ({
      name,
      values: valuesOf(bytes, variable, index * shape[1], shape[1]),
    }));
    yield { ...rowsFromColumns(columns, event), facts: { tablesAre: 'events' } };
  }
}

/** A table for each dimension, which names it if there are several. */
function* plainTables(bytes: Buffer, variables: readonly Variable[], file: string): Generator<FileRows> {
  const columns = variables.filter(({ name, shape, type }) => {
    if (shape.length > 1 || type === CHAR)
      warn(`the variable ${name} is not a numeric column, and is skipped`, file);
    return shape.length === 1 && type !== CHAR;
  });
  const tables = new Set(columns.map(({ dimensions }) => dimensions[0]));
  if (tables.size === 0)
    throw new Failure('the NetCDF file has no one-dimensional variable; convert it to CSV or HDF5');
  for (const table of tables) {
    const own = columns.filter(({ dimensions }) => dimensions[0] === table);
    yield rowsFromColumns(
      own.map((variable) => ({
        name: variable.name,
        values: valuesOf(bytes, variable, 0, variable.shape[0]),
      })),
      tables.size > 1 ? table : undefined,
    );
  }
}

export async function* readNetcdf(input: Input): AsyncGenerator<FileRows> {
  try {
    const bytes = await input.bytes();
    const variables = readVariables(bytes);
    const param = variables.find(
      ({ name, type, shape, stride }) => name === 'param' && type === CHAR && shape[1] > 0 && !stride,
    );
    yield* param ? eventTables(bytes, variables, param) : plainTables(bytes, variables, input.name);
  } catch (error) {
    throw locate(error, input.name);
  }
}
