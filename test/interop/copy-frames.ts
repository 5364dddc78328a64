// For test_frames.py: prints every channel of a frame file as stored, a line of JSON a block, and writes them to another.
import { bytesOfArray } from '../../src/lib/formats/base64.js';
import { framesOfChannels } from '../../src/lib/formats/gwf/cut.js';
import { blocksOf, readFrames } from '../../src/lib/formats/gwf/read.js';
import { writeFrames } from '../../src/lib/formats/gwf/write.js';
import { openSource } from '../../src/lib/io/source.js';
import { writeTarget } from '../../src/lib/io/target.js';

async function* printed(path) {
  for await (const { pieces } of readFrames(await openSource(path), { wants: () => true })) {
    for (const piece of pieces) {
      for await (const block of blocksOf(piece, {}, path)) {
        const { start, rateHz, dtype, values } = block;
        const [{ channel, vector }, data] = [piece, bytesOfArray(values).toString('base64')];
        console.log(
          JSON.stringify({ channel, compress: vector.compress, start: `${start}`, rateHz, dtype, data }),
        );
        yield block;
      }
    }
  }
}

void writeTarget(process.argv[3], writeFrames(framesOfChannels(printed(process.argv[2]))));
