/** Coincidences of one combination, packed in one array. */
import { Failure } from '../../errors.js';
import type { Combination } from './combinations.js';

/** Where each field lies in a coincidence; from TRIGGERS on come the triggers, in the combination's order. */
export const [STAT, SLIDE, TEMPLATE, WEIGHT, TRIGGERS] = [0, 1, 2, 3, 4];

const MAX_VALUES = 2 ** 28;

export class Coincs {
  readonly width: number;
  length = 0;
  values = new Float64Array(0);

  constructor(readonly combination: Combination) {
    this.width = TRIGGERS + combination.detectors.length;
  }

  get(row: number, field: number): number {
    return this.values[row * this.width + field];
  }

  /** Makes room for one more, and says where it begins. */
  private extend(): number {
    const at = this.length++ * this.width;
    if (at + this.width <= this.values.length) return at;
    if (at >= MAX_VALUES)
      throw new Failure(
        `${this.combination.name} has too many coincidences to keep in memory; lower --loudest-keep, or drop quiet triggers with --trigger-cuts`,
      );
    const old = this.values;
    this.values = new Float64Array(Math.max(1024, 2 * at));
    this.values.set(old);
    return at;
  }

  add(stat: number, slide: number, template: number, triggers: ArrayLike<number>): void {
    const at = this.extend();
    const { values } = this;
    values[at + STAT] = stat;
    values[at + SLIDE] = slide;
    values[at + TEMPLATE] = template;
    values[at + WEIGHT] = 1;
    for (let index = TRIGGERS; index < this.width; index++) values[at + index] = triggers[index - TRIGGERS];
  }

  copy(from: Coincs, row: number, weight = from.get(row, WEIGHT)): void {
    const at = this.extend();
    for (let field = 0; field < this.width; field++) this.values[at + field] = from.get(row, field);
    this.values[at + WEIGHT] = weight;
  }

  filter(keep: (row: number) => boolean): Coincs {
    const kept = new Coincs(this.combination);
    for (let row = 0; row < this.length; row++) if (keep(row)) kept.copy(this, row);
    return kept;
  }

  take(rows: readonly number[] | Uint32Array | Int32Array): Coincs {
    const taken = new Coincs(this.combination);
    taken.values = new Float64Array(rows.length * this.width);
    for (const row of rows) taken.copy(this, row);
    return taken;
  }

  column(field: number): Float64Array {
    return new Float64Array(this.length).map((_, row) => this.get(row, field));
  }

  /** The unshifted time of the trigger in the combination's detector of that index. */
  timeNs(row: number, detector: number): number {
    return this.combination.detectors[detector].timeNs[this.get(row, TRIGGERS + detector)];
  }

  /** The mean time of the first `count` detectors, with the pivot slid back to the others. */
  meanTimeNs(row: number, intervalNs: number, count = this.width - TRIGGERS): number {
    const pivot = this.timeNs(row, 0) - this.get(row, SLIDE) * intervalNs;
    let sum = 0;
    for (let detector = 1; detector < count; detector++) sum += this.timeNs(row, detector) - pivot;
    return pivot + sum / count;
  }
}
