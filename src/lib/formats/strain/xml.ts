/** A LIGO_LW document that begins with a time series. */
import type { Series } from '../../signal/series.js';
import type { Layout } from '../stream.js';
import { layout as amongItems } from './items.js';

export const layout: Layout<Series> = {
  ...amongItems,
  async recognises(input) {
    const head = await input.peekText(
      (text) => text.length > 65536 || /<(Table|Array)/.test(text.toString()),
    );
    return /Name="REAL[48]TimeSeries"/.test(head.toString().split(/<(Table|Array)/, 1)[0]);
  },
};
