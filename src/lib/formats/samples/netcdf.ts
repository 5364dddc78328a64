/** GWInferno's sample files: NetCDF classic, with a [param, sample] variable for each event and the names in `param`. */
import { Failure, locate } from '../../errors.js';
import { rowsFromColumns } from '../../tables/rows.js';
import type { FileRows, Layout } from '../stream.js';
import { withLabel } from './label.js';

interface Variable {
  name: string;
  shape: number[];
  type: number;
  begin: number;
}

const [CHAR, FLOAT, DOUBLE] = [2, 5, 6];
const BYTES_OF_TYPE = [NaN, 1, 1, 2, 4, 4, 8];

const damaged = (): Failure => new Failure('the NetCDF file is damaged or cut short; fetch or make it again');

/** The header is three lists: dimensions, attributes and variables. Everything in it is padded to four bytes. */
function readVariables(bytes: Buffer): Variable[] {
  let at = 8;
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
  const skipAttributes = (): unknown => list(() => take(BYTES_OF_TYPE[word()] * word()));

  const lengths = list(word);
  skipAttributes();
  return list((name) => {
    const shape = counted(() => lengths[word()]);
    skipAttributes();
    const [type, size] = [word(), word()];
    const begin = bytes[3] === 1 ? word() : word() * 2 ** 32 + word();
    const needed = shape.reduce((count, length) => count * length, BYTES_OF_TYPE[type]);
    if (!(needed <= size && begin + size <= bytes.length)) throw damaged();
    return { name, shape, type, begin };
  });
}

function* netcdfSamples(bytes: Buffer): Generator<FileRows> {
  const variables = readVariables(bytes);
  const param = variables.find(
    ({ name, type, shape }) => name === 'param' && type === CHAR && shape.length === 2,
  );
  if (!param?.shape[1])
    throw new Failure('the NetCDF file does not name its parameters in param; convert it to CSV or HDF5');
  const [count, width] = param.shape;
  const names = Array.from(
    { length: count },
    (_, index) =>
      bytes.toString('utf8', param.begin + index * width, param.begin + (index + 1) * width).split('\0')[0],
  );
  for (const { name: event, shape, type, begin } of variables) {
    if (shape.length !== 2 || shape[0] !== count || (type !== FLOAT && type !== DOUBLE)) continue;
    const valueAt = (index: number): number =>
      type === FLOAT ? bytes.readFloatBE(begin + 4 * index) : bytes.readDoubleBE(begin + 8 * index);
    const columns = names.map((name, index) => ({
      name,
      values: new Float64Array(shape[1]).map((_, sample) => valueAt(index * shape[1] + sample)),
    }));
    yield { ...rowsFromColumns(columns, event), facts: { tablesAre: 'events' } };
  }
}

export const layout: Layout<FileRows> = {
  takesTable: true,
  recognises: () => true,
  async *read(input) {
    try {
      yield* withLabel(netcdfSamples(await input.bytes()), input.options.table);
    } catch (error) {
      throw locate(error, input.name);
    }
  },
};
