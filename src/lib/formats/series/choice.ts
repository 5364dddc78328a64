/** Choosing among series by name, in the formats where one may have no name. */
import { Failure } from '../../errors.js';
import { warn } from '../../log.js';
import type { Fields } from '../../tables/cell.js';
import { suggest } from '../../tables/fields.js';
import { channelName } from '../channels.js';
import { ifoOfChannel } from '../strain/choice.js';
import type { Input } from '../stream.js';

export interface ChannelChooser {
  /** The fields to read the series with; undefined if it is not wanted. `alias` is another name for it. */
  choose(fields: Fields, alias?: string): Fields | undefined;
  /** Fails if there was no series, or not all that were asked for. */
  finish(): void;
}

export function channelChooser({ name: file, options }: Input): ChannelChooser {
  const { channels, mayLackChannels } = options;
  const [seen, found] = [new Set<string>(), new Set<string>()];
  return {
    choose(fields, alias) {
      const name = channelName(fields);
      seen.add(name);
      if (!channels) return fields;
      const asked = channels.find((wanted) => wanted === name || wanted === alias);
      // One that states only its detector is that detector's strain, and can take no other name.
      const [label] = channels;
      const mayLabel = !fields.ifo || (ifoOfChannel(label) === fields.ifo && /STRAIN/i.test(label));
      if (asked === undefined && (fields.channel || channels.length > 1 || !mayLabel)) return undefined;
      if (asked === undefined) warn(`its series has no name, and is assumed to be ${label}`, file);
      found.add(asked ?? label);
      return asked === name ? fields : { ...fields, channel: asked ?? label };
    },
    finish() {
      if (seen.size === 0)
        throw new Failure(
          'contains no time series; give frames, HDF5, series records, or columns of time and value',
          file,
        );
      const missing = mayLackChannels ? undefined : channels?.find((name) => !found.has(name));
      if (missing !== undefined)
        throw new Failure(`has no channel ${missing}; ${suggest(missing, [...seen])}`, file);
    },
  };
}
