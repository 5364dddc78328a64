import { writeNdjson } from '../../formats/ndjson/write.js';
import type { Items } from '../../formats/stream.js';
import { writeTarget } from '../../io/target.js';

export async function show(items: Items): Promise<void> {
  await writeTarget(undefined, writeNdjson(items));
}
