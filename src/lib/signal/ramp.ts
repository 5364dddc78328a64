/** Half a Hann window: 0 up to x = 0, then rising as sin^2, and 1 from x = `width` on. */
export function rise(x: number, width = 1): number {
  return x >= width ? 1 : x > 0 ? Math.sin(((Math.PI / 2) * x) / width) ** 2 : 0;
}
