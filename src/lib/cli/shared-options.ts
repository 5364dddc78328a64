/** The options that every command has. */
import { type OptionValues, delimiter, flag, list, option, text } from './options.js';

export const SHARED_OPTIONS = {
  from: option(
    '--from <format>',
    "format of the main input, or samples to read a result file's posterior samples as rows (default detected from its content)",
    text,
  ),
  inputDelimiter: option(
    '--input-delimiter <char>',
    'column separator of text input (default detected)',
    delimiter,
  ),
  inputColumns: list('--input-columns <names>', 'column names for the main input, if it is text', text),
  decimalComma: flag('--decimal-comma', 'read the comma as the decimal mark in text input, so 1,5 is 1.5'),
  to: option('--to <format>', 'output format: ndjson, csv, txt, xml, ...', text),
  output: option(
    '-o, --output <file>',
    'write to this file, atomically; its suffix sets the format and compression',
    text,
  ),
  options: option('--options <file>', 'read options from a file of NAME = VALUE lines', text),
  saveOptions: option(
    '--save-options <file>',
    'save the options of this run in a file that --options reads',
    text,
  ),
  verbose: flag('-v, --verbose', 'print more detail on stderr'),
  quiet: flag('-q, --quiet', 'print only errors on stderr'),
};

export type SharedValues = OptionValues<typeof SHARED_OPTIONS>;
