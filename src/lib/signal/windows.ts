/** LAL's Tukey window: a share `beta` of its length is taken by the two sin^2 ramps. */
export function tukeyWindow(length: number, beta: number): Float64Array {
  const window = new Float64Array(length).fill(1);
  const ramps = Math.round(beta * length);
  for (let at = 0; at < Math.floor((ramps + 1) / 2); at++) {
    window[at] = window[length - 1 - at] = ramps > 1 ? Math.sin((Math.PI * at) / (ramps - 1)) ** 2 : 0;
  }
  return window;
}

/** Periodic, so that copies half a length apart sum to 1. */
export function hannWindow(length: number): Float64Array {
  return new Float64Array(length).map((_, at) => Math.sin((Math.PI * at) / length) ** 2);
}

/** Half a Hann window: 0 up to x = 0, then rising as sin^2, and 1 from x = `width` on. */
export function hannRamp(x: number, width = 1): number {
  return x >= width ? 1 : x > 0 ? Math.sin(((Math.PI / 2) * x) / width) ** 2 : 0;
}
