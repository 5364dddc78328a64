/**
 * For work that only V8's own threads carry on, such as compiling WebAssembly. With nothing else in its event loop,
 * Node blocks until those threads are idle; if one of them needs a garbage collection, that is for ever
 * (github.com/nodejs/node/issues/54918). A timer keeps the loop turning.
 */
export async function keepAwake<Value>(work: Promise<Value>): Promise<Value> {
  const timer = setInterval(() => undefined, 1000);
  try {
    return await work;
  } finally {
    clearInterval(timer);
  }
}
