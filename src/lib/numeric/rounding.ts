/** Whole numbers, and rounding to them. */

/** The smallest power of two that is not below the value. */
export function nextPowerOfTwo(value: number): number {
  return 2 ** Math.ceil(Math.log2(value));
}

/** Python's rounding, for values from 0 up. */
export function roundHalfEven(value: number): number {
  const rounded = Math.round(value);
  return rounded - value === 0.5 && rounded % 2 === 1 ? rounded - 1 : rounded;
}

/** To the nearest multiple of 1 / `steps`, and never -0. */
export function roundedTo(value: number, steps: number): number {
  return Math.round(value * steps) / steps + 0;
}

export function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}
