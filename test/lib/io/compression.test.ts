import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { inputOf } from '../../support/input.js';

const pack = (command, input) => execFileSync('sh', ['-c', command], { input, maxBuffer: 1 << 26 });
const isInstalled = (command) => !spawnSync(command.split(' ')[0], ['--help']).error;
const unpack = async (bytes, chunkBytes?) =>
  (await (await inputOf(bytes, chunkBytes, { from: 'txt' })).bytes()).toString();
const lines = (count) =>
  Array.from({ length: count }, (_, row) => `${createHash('md5').update(`${row}`).digest('hex')}\n`).join('');
const TEXTS = ['a\n', '', lines(30), 'x'.repeat(3000)];

for (const command of ['gzip', 'bzip2 -1', 'xz -0', 'xz -0 -C sha256 --block-size=100000', 'zstd']) {
  describe.skipIf(!isInstalled(command))(command, () => {
    test('reads every member, whatever zeros lie between and after them', async () => {
      const members = TEXTS.map((text) => pack(command, text));
      const parts = fc.array(fc.tuple(fc.nat(3), fc.constantFrom(0, 1, 3, 4, 17, 1500)), {
        minLength: 1,
        maxLength: 4,
      });
      await fc.assert(
        fc.asyncProperty(
          parts,
          fc.constantFrom(7, members[0].length, 1 << 20),
          async (chosen, chunkBytes) => {
            const file = Buffer.concat(chosen.flatMap(([at, zeros]) => [members[at], Buffer.alloc(zeros)]));
            expect(await unpack(file, chunkBytes)).toBe(chosen.map(([at]) => TEXTS[at]).join(''));
          },
        ),
        { numRuns: 20, seed: 1 },
      );
    });

    test('reads members of several blocks', async () => {
      const text = lines(6000) + 'x'.repeat(1 << 20);
      const member = pack(command, text);
      expect((await unpack(Buffer.concat([member, Buffer.alloc(512), member]), 65536)) === text + text).toBe(
        true,
      );
    });

    test('refuses what follows the padding if it is no whole member', async () => {
      const member = pack(command, TEXTS[2]);
      for (const tail of [member.subarray(0, 2), member.subarray(0, -5), member.subarray(20)])
        await expect(unpack(Buffer.concat([member, Buffer.alloc(8), tail]))).rejects.toThrow(
          'truncated or damaged',
        );
    });
  });
}

test.skipIf(!isInstalled('xz'))(
  'xz: the SHA-256 is checked, and a filter that we lack is named',
  async () => {
    const file = pack('xz -C sha256', 'a\n');
    file[file.indexOf(createHash('sha256').update('a\n').digest())] ^= 1;
    await expect(unpack(file)).rejects.toThrow('wrong SHA-256');
    await expect(unpack(pack('xz --delta --lzma2', 'a\n'))).rejects.toThrow('xz -dc');
  },
);

describe.skipIf(!isInstalled('zstd'))("zstd's checksum", () => {
  test('agrees at every length within a stripe', async () => {
    for (let length = 1; length < 70; length++) {
      const text = lines(3).slice(0, length);
      expect(await unpack(pack('zstd', text))).toBe(text);
    }
  });

  test('shows a changed digit, which the decoder would pass', async () => {
    const [checked, unchecked] = ['zstd', 'zstd --no-check'].map((command) => pack(command, 'snr\n8.5\n'));
    for (const file of [checked, unchecked]) file.write('9', file.indexOf('8.5'));
    expect(await unpack(unchecked)).toBe('snr\n9.5\n');
    await expect(unpack(checked)).rejects.toThrow(/damaged.*checksum/);
  });
});

test.skipIf(!isInstalled('zstd'))('zstd: a skippable frame may come first', async () => {
  const skipped = Buffer.from('502a4d180400000001020304', 'hex');
  expect(await unpack(Buffer.concat([skipped, pack('zstd', 'a\n')]))).toBe('a\n');
});
