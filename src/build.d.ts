/** The package's version, filled in by the build. */
declare const GWKIT_VERSION: string;

/** Kernels and fonts are bundled as base64 text. */
declare module '*.wasm' {
  const base64: string;
  export default base64;
}
declare module '*.ttf' {
  const base64: string;
  export default base64;
}
