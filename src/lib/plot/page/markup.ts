/** Text from the data or the command line reaches a page only through this. */
import { printable } from '../../log.js';

export function escapeHtml(text: string): string {
  return printable(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
