/** The peaks that one sub-bank finds in one frame. There can be thousands, so they are not objects. */
import { createClusterer } from '../../query/cluster.js';
import type { Peak } from './peaks.js';

export interface PeakCandidate extends Peak {
  /** Its loudest sample, at the sub-bank's rate. */
  sample: number;
  /** In samples of the frame. */
  place: number;
}

export interface PeakCandidateList {
  add(candidate: PeakCandidate): void;
  /**
   * Empties the list in order of time, and tells of each whether its template has a louder one within the window.
   * That spares the signal test for most peaks of a glitch. The clustering proper comes later, across frames.
   */
  drain(take: (candidate: PeakCandidate, isBeaten: boolean) => void): void;
}

const [TEMPLATE, SAMPLE, OFFSET, REAL, IMAG, PLACE, FIELDS] = Array(7).keys();

/** `window` is in samples of the frame. */
export function createPeakCandidateList(window: number): PeakCandidateList {
  let table = new Float64Array(64 * FIELDS);
  let end = 0;
  const lag = (a: number, b: number): number => table[a + PLACE] - table[b + PLACE];
  const byTemplate = (a: number, b: number): number => table[a + TEMPLATE] - table[b + TEMPLATE] || lag(a, b);
  const isNear = (earlier: number, later: number): boolean =>
    table[earlier + TEMPLATE] === table[later + TEMPLATE] && lag(later, earlier) < window;
  const powerOf = (at: number): number => table[at + REAL] ** 2 + table[at + IMAG] ** 2;
  return {
    add({ template, sample, offset, real, imag, place }) {
      if (end === table.length) {
        const full = table;
        (table = new Float64Array(2 * end)).set(full);
      }
      table[end + TEMPLATE] = template;
      table[end + SAMPLE] = sample;
      table[end + OFFSET] = offset;
      table[end + REAL] = real;
      table[end + IMAG] = imag;
      table[end + PLACE] = place;
      end += FIELDS;
    },
    drain(take) {
      const order = new Int32Array(end / FIELDS).map((_, index) => FIELDS * index);
      const beaten = new Uint8Array(order.length);
      const stands = createClusterer<number>(isNear, powerOf, (at) => (beaten[at / FIELDS] = 1));
      order.sort(byTemplate).forEach((at) => (beaten[at / FIELDS] = +!stands(at)));
      // Neighbours in time draw on the same basis outputs, which are then in the cache.
      order.sort(lag).forEach((at) => {
        const candidate = {
          template: table[at + TEMPLATE] | 0,
          sample: table[at + SAMPLE] | 0,
          offset: table[at + OFFSET],
          real: table[at + REAL],
          imag: table[at + IMAG],
          place: table[at + PLACE],
        };
        take(candidate, beaten[at / FIELDS] === 1);
      });
      end = 0;
    },
  };
}
