/**
 * The plain data in a pickle: pandas keeps column names and text that way. Nothing in it is run. A call or a class
 * becomes an `Instance` that only records its parts.
 */
import { Failure } from '../../errors.js';

export class Instance {
  state?: unknown;
  constructor(readonly parts: unknown[]) {}
}

const unreadable = (): Failure =>
  new Failure('contains Python objects that only pandas can load; write the table as CSV with to_csv');

const unescaped = (text: string): string =>
  text.replace(/\\(?:u([\da-f]{4})|U(000[\da-f]{5})|x([\da-f]{2}))/gi, (_, u, wide, x) =>
    String.fromCodePoint(parseInt((u ?? wide ?? x) as string, 16)),
  );

/** Protocols 0 to 5, as Python's pickletools documents them. Tuples become arrays, and dictionaries maps. */
export function unpickle(bytes: Buffer): unknown {
  const stack: unknown[] = [];
  const marks: number[] = [];
  const memo = new Map<number, unknown>();
  let at = 0;
  const take = (count: number): Buffer => {
    if (count < 0 || at + count > bytes.length) throw unreadable();
    return bytes.subarray(at, (at += count));
  };
  const count = (size: number): number => take(size).readUIntLE(0, Math.min(size, 6));
  const line = (): string =>
    take(bytes.indexOf(10, at) + 1 - at)
      .toString('latin1')
      .slice(0, -1);
  const sinceMark = (): unknown[] => stack.splice(marks.pop() ?? 0);
  const append = (items: unknown[]): void => {
    const list = stack.at(-1);
    if (Array.isArray(list)) for (const item of items) list.push(item);
  };
  const setItems = (items: unknown[], map = stack.at(-1)): unknown => {
    for (let index = 0; map instanceof Map && index < items.length; index += 2)
      map.set(items[index], items[index + 1]);
    return map;
  };
  const longInteger = (digits: Buffer): bigint =>
    BigInt.asIntN(8 * digits.length, BigInt(`0x0${Buffer.from(digits).reverse().toString('hex')}`));
  // prettier-ignore
  const values: Record<string, (() => unknown) | undefined> = {
    N: () => null, '\x88': () => true, '\x89': () => false,
    I: () => Number(line()), L: () => parseInt(line()), F: () => Number(line()),
    K: () => count(1), M: () => count(2), J: () => take(4).readInt32LE(), G: () => take(8).readDoubleBE(),
    '\x8a': () => longInteger(take(count(1))),
    V: () => unescaped(line()), S: () => unescaped(line().slice(1, -1)),
    '\x8c': () => take(count(1)).toString(), X: () => take(count(4)).toString(),
    U: () => take(count(1)).toString(), T: () => take(count(4)).toString(),
    C: () => take(count(1)), B: () => take(count(4)), '\x96': () => take(count(8)),
    ']': () => [], ')': () => [], '}': () => new Map(), l: sinceMark, t: sinceMark,
    d: () => setItems(sinceMark(), new Map()),
    '\x85': () => stack.splice(-1), '\x86': () => stack.splice(-2), '\x87': () => stack.splice(-3),
    g: () => memo.get(Number(line())), h: () => memo.get(count(1)), j: () => memo.get(count(4)),
    c: () => new Instance([line(), line()]), '\x93': () => new Instance(stack.splice(-2)),
    R: () => new Instance(stack.splice(-2)), '\x81': () => new Instance(stack.splice(-2)),
  };
  const remember = (key: number): unknown => memo.set(key, stack.at(-1));
  // prettier-ignore
  const actions: Record<string, (() => unknown) | undefined> = {
    '\x80': () => take(1), '\x95': () => take(8), '(': () => marks.push(stack.length),
    p: () => remember(Number(line())), q: () => remember(count(1)), r: () => remember(count(4)),
    '\x94': () => remember(memo.size),
    a: () => append(stack.splice(-1)), e: () => append(sinceMark()),
    s: () => setItems(stack.splice(-2)), u: () => setItems(sinceMark()),
    b() {
      const [state, owner] = [stack.pop(), stack.at(-1)];
      if (owner instanceof Instance) owner.state = state;
    },
  };
  for (let code; (code = String.fromCharCode(count(1))) !== '.';) {
    const [value, action] = [values[code], actions[code]];
    if (value) stack.push(value());
    else if (action) action();
    else throw unreadable();
  }
  return stack.pop();
}

/** The items of a numpy array of objects, last axis fastest. */
export function objectArray(bytes: Buffer): unknown[] {
  const array = unpickle(bytes);
  const items: unknown = array instanceof Instance && Array.isArray(array.state) && array.state.at(-1);
  if (Array.isArray(items)) return items;
  throw unreadable();
}
