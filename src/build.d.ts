/** The package's version, filled in by the build. */
declare const GWKIT_VERSION: string;

/** A kernel's bytes in base64 or, in src/vendor, the name of a file beside the bundle. */
declare module '*.wasm' {
  const text: string;
  export default text;
}
declare module '*.ttf' {
  const name: string;
  export default name;
}
