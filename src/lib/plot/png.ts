import { Resvg, font, initWasm, wasm } from '../../vendor/resvg.js';
import { keepAwake } from '../io/keep-awake.js';

/** Drawn with the bundled font alone, so that every machine gives the same pixels. Call it once. */
export async function pngOf(svg: string, zoom: number): Promise<Uint8Array> {
  await keepAwake(initWasm(wasm));
  const fonts = { fontBuffers: [font], defaultFontFamily: 'DejaVu Sans' };
  return new Resvg(svg, { font: fonts, fitTo: { mode: 'zoom', value: zoom } }).render().asPng();
}
