/** An option that cannot apply is refused, so that no result is taken for what it is not. */
import { UsageError } from '../errors.js';

export function isGiven(value: unknown): boolean {
  return Array.isArray(value) ? value.length > 0 : value !== undefined && value !== false;
}

/** `values` are by flag. The message is the first flag that was given, then `reason`. */
export function refuse(reason: string, values: Record<string, unknown>): void {
  const flag = Object.keys(values).find((name) => isGiven(values[name]));
  if (flag !== undefined) throw new UsageError(`${flag} ${reason}`);
}
