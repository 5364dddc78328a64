// h5wasm holds its 3 MB of WebAssembly in a string, which takes a tenth of a second to parse and decode at each
// start. This plugin saves the bytes as a file beside the bundle, and has the package compile that with our helper.
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { runInNewContext } from 'node:vm';

const [OPENING, CLOSING] = ["return binaryDecode('", "')}function getBinarySync"];
const INSTANTIATING = 'await WebAssembly.instantiate(binary,imports)';

/** WebAssembly, despite the suffix, which HDF5 asks of a plugin. */
export const LZF_FILTER = 'node_modules/h5wasm-plugins/plugins/libH5Zlzf.so';

export const hdf5BinaryApart = {
  name: 'hdf5-binary',
  setup(bundler) {
    bundler.onLoad({ filter: /h5wasm\/dist\/node\/hdf5_util\.js$/ }, ({ path }) => {
      const source = readFileSync(path, 'utf8');
      const [start, end] = [source.indexOf(OPENING), source.indexOf(CLOSING)];
      if (start < 0 || end < 0) throw new Error('h5wasm no longer holds its binary where the build looks');
      const text = runInNewContext(`'${source.slice(start + OPENING.length, end)}'`);
      const bytes = Buffer.from(text, 'latin1');
      if (!WebAssembly.validate(bytes)) throw new Error("h5wasm's binary is encoded in a new way");
      mkdirSync('dist/vendor', { recursive: true });
      writeFileSync('dist/vendor/hdf5.wasm', bytes);
      mkdirSync('dist/vendor/hdf5-plugins', { recursive: true });
      copyFileSync(LZF_FILTER, 'dist/vendor/hdf5-plugins/libH5Zlzf.so');
      const reading = `return compileLargeModule(readApart(new URL('hdf5.wasm', import.meta.url)))`;
      const header = `import { readFileSync as readApart } from 'node:fs';
        import { compileLargeModule } from ${JSON.stringify(resolve('src/lib/io/large-wasm.ts'))};`;
      const script = source.slice(0, start) + reading + source.slice(end + "')".length);
      if (!script.includes(INSTANTIATING)) throw new Error('h5wasm instantiates its binary in a new way');
      const fromModule = '{ module: binary, instance: new WebAssembly.Instance(binary, imports) }';
      return { contents: header + script.replace(INSTANTIATING, fromModule) };
    });
  },
};
