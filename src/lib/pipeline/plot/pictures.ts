/** The pictures of a page: images from files, and figures drawn for a desktop and a phone. */
import { Failure } from '../../errors.js';
import { openSource } from '../../io/source.js';
import type { Figure } from '../../plot/figure.js';
import type { Picture } from '../../plot/page/html.js';
import { svgOf } from '../../plot/svg.js';

const PHONE = { width: 440, panelHeight: 340 };

export async function storedPicture(path: string, suffix: 'svg' | 'png'): Promise<Picture> {
  const source = await openSource(path);
  const content = await source.bytes().finally(() => source.close());
  const isWhole =
    suffix === 'png' ? content.includes('PNG\r\n') && content.includes('IEND') : content.includes('</svg>');
  if (!isWhole) throw new Failure(`is not a complete ${suffix.toUpperCase()} image; create it again`, path);
  return { type: suffix === 'png' ? 'image/png' : 'image/svg+xml', content };
}

export const svgPicture = (figure: Figure): Picture => ({ type: 'image/svg+xml', content: svgOf(figure) });

/** The panels one above another, so that their labels keep their size. */
export function phonePicture(figure: Figure): Picture | undefined {
  const { panels, across = 1, height } = figure;
  if (figure.corner || panels.length > 12) return undefined;
  const stacked = across > 1 || height === undefined ? PHONE.panelHeight * panels.length : height;
  try {
    return svgPicture({ ...figure, across: 1, width: PHONE.width, height: stacked });
  } catch (error) {
    // The labels do not fit, so fall back to the wide plot.
    if (error instanceof Failure) return undefined;
    throw error;
  }
}
