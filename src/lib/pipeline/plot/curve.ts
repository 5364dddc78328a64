import { existsSync } from 'node:fs';
import { Failure } from '../../errors.js';
import { readAs } from '../../formats/registry.js';
import type { Input } from '../../formats/stream.js';
import { type Panel, rangeOf, valuesOn } from '../../plot/figure.js';
import { compileFunction } from '../../quantities/expression.js';
import { numbersOf } from '../../tables/fields.js';

/** `curve` is an expression in x, or else a file of two columns, which `open` opens. */
export async function injectedCurve(
  curve: string,
  panel: Panel,
  open: (path: string) => AsyncIterable<Input>,
): Promise<{ x: number[]; y: number[] }> {
  if (!existsSync(curve) && !/\.(txt|csv|dat|ndjson|json)$|::/.test(curve)) {
    const valueAt = await compileFunction(curve, ['x']);
    const [least, greatest] = rangeOf(
      panel.layers.flatMap((layer) => valuesOn('x', layer)),
      panel.x.log,
    );
    const [low, high] = [panel.x.min ?? least, panel.x.max ?? greatest];
    const x = Array.from({ length: 1001 }, (_, step) =>
      panel.x.log ? low * (high / low) ** (step / 1000) : low + ((high - low) * step) / 1000,
    );
    return { x, y: x.map((at) => valueAt([at])) };
  }
  const points: [number, number][] = [];
  for await (const input of open(curve)) {
    for await (const rows of readAs('samples', input)) {
      if (rows.columns.length < 2) throw new Failure('a curve needs two columns; give x and y', input.name);
      const [xs, ys] = rows.columns.slice(0, 2).map((column) => numbersOf(rows, column));
      xs.forEach((x, row) => points.push([x, ys[row]]));
    }
  }
  if (points.length < 2) throw new Failure('a curve needs at least two points; add rows', curve);
  points.sort(([a], [b]) => a - b);
  return { x: points.map(([x]) => x), y: points.map(([, y]) => y) };
}
