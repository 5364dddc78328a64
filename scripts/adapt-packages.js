// What jsroot and hyparquet need before they can read any file in a pipeline. The build fails if an edit no longer fits.
import { readFileSync } from 'node:fs';

/** By file: text to find, and what replaces it. */
const EDITS = {
  'jsroot/modules/io.mjs': [
    // Node's zlib is several times as fast, and verifies the checksum. jsroot has skipped its two bytes of header.
    [
      'ZIP_inflate(uint8arr, tgt8arr);',
      `fmt === 'old' ? ZIP_inflate(uint8arr, tgt8arr) : require('node:zlib')
        .inflateSync(new Uint8Array(arr.buffer, uint8arr.byteOffset - off, srcsize - HDRSIZE), { maxOutputLength: tgt8arr.length })
        .copy(tgt8arr);`,
    ],
  ],
  // An error in a damaged basket would go to no caller, and end the process.
  'jsroot/modules/tree.mjs': [
    [
      'Begin(tree);\n\n      readNextBaskets();',
      'Begin(tree); Promise.resolve(readNextBaskets()).catch(reject);',
    ],
  ],
  // A page of only nulls ends with no literals, which it takes for damage.
  'hyparquet-compressors/src/lz4.js': [
    ['const offset = input', 'if (i >= input.length) break; const offset = input'],
  ],
  // Damaged counts would make it loop, or fill the memory. It ignores a page's checksum.
  'hyparquet/src/column.js': [
    [
      'const header = parquetHeader(reader)',
      `const header = parquetHeader(reader)
      const page_header = header.data_page_header ?? header.data_page_header_v2 ?? {}
      if (!(header.compressed_page_size >= 0) || page_header.num_values > columnDecoder.num_values || page_header.num_nulls < 0 ||
        header.dictionary_page_header?.num_values > 8 * header.uncompressed_page_size + 1) throw new Error('page sizes out of range')
      if (header.crc !== undefined) columnDecoder.compressors.verifyPage(
        new Uint8Array(reader.view.buffer, reader.view.byteOffset + reader.offset, header.compressed_page_size), header.crc)`,
    ],
  ],
  'hyparquet/src/encoding.js': [
    ['const count = header >>> 1', 'const count = Math.min(header >>> 1, output.length - seen)'],
    [
      'const startOffset = reader.offset',
      "const startOffset = reader.offset; if (!(startOffset >= 0)) throw new Error('no offset')",
    ],
    ['while (count) {', "if (count < 0) throw new Error('negative run'); while (count) {"],
  ],
};

// jsroot logs to stdout, also on sound files. Its failures show in what it returns.
const SILENCE = 'const console = { log() {}, warn() {}, error() {} };';
const ZSTD = `import { decompress } from 'fzstd';
  export const ZstdInit = async () => ({ ZstdStream: { decompress: (bytes) => decompress(bytes) } });`;

function adapted(path) {
  const name = path.split('node_modules/').at(-1);
  let source = readFileSync(path, 'utf8');
  for (const [old, replacement] of EDITS[name] ?? []) {
    if (!source.includes(old)) throw new Error(`${name} no longer has: ${old}`);
    source = source.replace(old, replacement);
  }
  return name.startsWith('jsroot') ? SILENCE + source : source;
}

export const packagesAdapted = {
  name: 'adapt-packages',
  setup(bundler) {
    // jsroot's own zstd is 3 MB. The other two serve to fetch URLs and to run scripts, which must never happen.
    bundler.onResolve(
      { filter: /^(@oneidentity\/zstd-js|\.\/base\/zstd\.mjs|xhr2|tmp)$/ },
      ({ path, importer }) =>
        importer.includes('/jsroot/')
          ? { path: path.includes('zstd') ? 'zstd' : 'absent', namespace: 'jsroot' }
          : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: 'jsroot' }, ({ path }) => ({
      contents: path === 'zstd' ? ZSTD : 'module.exports = {}',
      resolveDir: process.cwd(),
    }));
    bundler.onLoad(
      { filter: /node_modules\/(jsroot\/modules|hyparquet(-compressors)?\/src)\/.*js$/ },
      ({ path }) => ({
        contents: adapted(path),
      }),
    );
  },
};
