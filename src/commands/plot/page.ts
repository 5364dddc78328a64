/** A page with a section for each input: its picture, and its rows as a table. */
import { existsSync } from 'node:fs';
import type { Job } from '../../lib/cli/job.js';
import { Failure, UsageError } from '../../lib/errors.js';
import { suffixOf } from '../../lib/formats/registry.js';
import { warn } from '../../lib/log.js';
import { pathShortener, readInputs } from '../../lib/pipeline/plot/inputs.js';
import { svgPicture, phonePicture, storedPicture } from '../../lib/pipeline/plot/pictures.js';
import { figureOf } from '../../lib/plot/combine.js';
import { type Section, pageHtml, pictureHtml } from '../../lib/plot/page/html.js';
import { type Listing, extendListing, listingHtml } from '../../lib/plot/page/table.js';
import type { PlotRequest } from '../../lib/plot/request.js';
import { traitsOf } from '../../lib/plot/traits.js';
import { finishFigure } from './figure.js';
import type { PlotOptions } from './options.js';

/** A longer table is folded away under its picture, unless it lists candidates. */
const MAX_UNFOLDED_ROWS = 8;

/** `HEADING=FILE`, unless a file has that very name. A heading may hold `=` too, so the first file that exists is taken. */
function splitHeading(operand: string): { heading?: string; path: string } {
  const cuts = Array.from(operand.matchAll(/=/g), ({ index }) => index);
  if (cuts.length === 0 || existsSync(operand)) return { path: operand };
  const cut = cuts.find((at) => existsSync(operand.slice(at + 1))) ?? cuts.at(-1)!;
  return { heading: operand.slice(0, cut), path: operand.slice(cut + 1) };
}

/** Appends the plot's traits to `traits`. Rows that cannot be plotted are still listed. */
async function partsOf(
  job: Job,
  options: PlotOptions,
  request: PlotRequest,
  heading: string,
  traits: string[],
): Promise<string[]> {
  const listed: { listing?: Listing; isWhole: boolean } = { isWhole: false };
  const parts: string[] = [];
  let isOpen = true;
  try {
    const { contents, traces } = await readInputs(job, options, request, {
      add(rows, isFirst) {
        if (isFirst) listed.listing = { table: rows.table, records: [], count: 0 };
        if (rows.table === listed.listing!.table) extendListing(listed.listing!, rows);
      },
      end: () => (listed.isWhole = true),
    });
    const figure =
      listed.listing?.count === 1 && !request.kind ? undefined : figureOf(contents, traces, request);
    if (figure) {
      const finished = await finishFigure(job, { ...options, title: undefined }, request, figure);
      parts.push(pictureHtml(heading, svgPicture(finished), phonePicture(finished)));
      const own = traitsOf(contents, figure);
      traits.push(...own);
      isOpen =
        (listed.listing?.count ?? 0) <= MAX_UNFOLDED_ROWS ||
        own.includes('ifar') ||
        own.includes('foreground');
    }
  } catch (error) {
    if (!listed.isWhole || !(error instanceof Failure) || error instanceof UsageError) throw error;
    if (listed.listing!.count > 1) warn(`listed but not drawn: ${error.message}`, job.operands[0]);
  }
  if (listed.listing) parts.push(listingHtml(listed.listing, isOpen));
  return parts.length > 0 ? parts : ['<p>No data</p>'];
}

export async function writePage(job: Job, options: PlotOptions, request: PlotRequest): Promise<void> {
  const inputs = (job.operands.length > 0 ? job.operands : ['-']).map(splitHeading);
  const shorten = pathShortener(inputs.map(({ path }) => path));
  const sections: Section[] = [];
  const traits: string[] = [];
  for (const { heading: given, path } of inputs) {
    const heading = given || (path === '-' ? 'Standard input' : shorten(path));
    const suffix = suffixOf(path);
    const parts =
      suffix === 'svg' || suffix === 'png'
        ? [pictureHtml(heading, await storedPicture(path, suffix))]
        : await partsOf(job.withOperands([path]), options, request, heading, traits);
    sections.push({ heading, parts });
  }
  job.setContext('picture', 'page', ...new Set(traits));
  await job.print([pageHtml(options.title ?? 'Results', sections)]);
}
