/** Sends each item to the views that suit it, and shares the screen among them. */
import type { Item } from '../../formats/stream.js';
import { cellToText } from '../../tables/cell.js';
import { bareName } from '../../tables/document.js';
import { rowsFromRecords } from '../../tables/rows.js';
import { densityView, isDensity, spectrumView } from './curve.js';
import { seriesView } from './series.js';
import { tableView } from './table.js';
import { isTimeline, timelineView } from './timeline.js';
import { type StyledLine, type TerminalInfo, type View, faint } from './view.js';

export interface LiveView {
  take(item: Item): void;
  add(view: View<never>): void;
  draw(screen: TerminalInfo): StyledLine[];
  status(): StyledLine[];
}

export function createLiveView(): LiveView {
  const views = new Map<string, View<never>>();

  function give<Taken>(key: string, create: () => View<Taken>, item: Taken): void {
    if (!views.has(key)) views.set(key, create());
    (views.get(key) as View<Taken>).take(item);
  }

  function take(item: Item): void {
    switch (item.kind) {
      case 'rows':
        if (isTimeline(item)) give('timeline', timelineView, item);
        else if (isDensity(item)) give('density', densityView, item);
        return give(`table ${item.table}`, () => tableView(item.table), item);
      case 'series':
        return give(`series ${cellToText(item.fields.channel ?? item.fields.ifo)}`, seriesView, item);
      case 'spectrum':
        return give('spectrum', spectrumView, item);
      case 'tagged':
        return take(rowsFromRecords([item.fields], item.tag));
      case 'table':
        return take(rowsFromRecords([], item.name));
      case 'leaf':
        return take(
          rowsFromRecords([{ name: bareName(item.attributes.Name, 'param'), value: item.text }], item.tag),
        );
      case 'array': {
        const shape = item.dimensions.map(({ length }) => length).join(' x ');
        return take(
          rowsFromRecords(
            [{ name: bareName(item.attributes.Name, 'array'), type: item.attributes.Type, shape }],
            'Array',
          ),
        );
      }
    }
  }

  return {
    take,
    add: (view) => void views.set(`added ${views.size}`, view),
    status: () => [...views.values()].slice(-5).map((view) => [{ text: view.status() }]),
    draw(screen) {
      if (views.size === 0) return [[faint('no records')]];
      const lines: StyledLine[] = [];
      for (const [index, view] of [...views.values()].entries()) {
        // What one view leaves of its share goes to the next; none gets less than a few rows.
        const rows = Math.max(5, Math.floor((screen.rows - lines.length) / (views.size - index)) - 1);
        const drawn = view.draw({ columns: screen.columns, rows });
        if (lines.length > 0 && drawn.length > 0) lines.push([{ text: ' ' }]);
        lines.push(...drawn);
      }
      return lines;
    },
  };
}
