import { setFlagsFromString } from 'node:v8';
import { Resvg, font, initWasm, wasm } from '../../vendor/resvg.js';
import { keepAwake } from '../io/keep-awake.js';

/** Drawn with the bundled font alone, so that every machine gives the same pixels. Call it once. */
export async function pngOf(svg: string, zoom: number): Promise<Uint8Array> {
  // V8 would spend over a second optimising functions that have finished by then; now only long-running ones are.
  // This is a command's last step, so no cached code is left for the changed flag to spoil.
  setFlagsFromString('--wasm-tiering-budget=100000000');
  await keepAwake(initWasm(wasm));
  const fonts = { fontBuffers: [font], defaultFontFamily: 'DejaVu Sans' };
  return new Resvg(svg, { font: fonts, fitTo: { mode: 'zoom', value: zoom } }).render().asPng();
}
