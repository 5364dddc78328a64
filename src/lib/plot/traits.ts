import type { PlotContent } from './combine.js';
import type { Figure } from './figure.js';

/** The kind of picture, followed by the traits that the option rules test for. */
export function traitsOf(contents: readonly PlotContent[], { panels }: Figure): string[] {
  const content = contents.find(({ holds }) => holds !== 'nothing')!;
  const isTable = content.holds === 'rows';
  const traits = {
    table: isTable,
    binned: isTable && (content.kind === 'histogram' || content.plan.weighted),
    channel: content.holds === 'series',
    map: panels[0].mapAspect !== undefined,
    contour:
      panels.some(({ layers }) => layers.some(({ mark }) => mark === 'field')) && content.holds !== 'series',
    coloured: panels.some(({ color }) => color),
    time: panels.some(({ x, y, color }) => x.time || y.time || color?.time),
  };
  const held = Object.entries(traits).flatMap(([name, isHeld]) => (isHeld ? name : []));
  return [isTable ? content.kind : content.holds, ...held];
}
