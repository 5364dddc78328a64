import { Resvg, fontBase64, initWasm, wasmBase64 } from '../../vendor/resvg.js';

/** Drawn with the bundled font alone, so that every machine gives the same pixels. Call it once. */
export async function pngOf(svg: string, zoom: number): Promise<Uint8Array> {
  await initWasm(Buffer.from(wasmBase64, 'base64'));
  const font = { fontBuffers: [Buffer.from(fontBase64, 'base64')], defaultFontFamily: 'DejaVu Sans' };
  return new Resvg(svg, { font, fitTo: { mode: 'zoom', value: zoom } }).render().asPng();
}
