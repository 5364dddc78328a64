/** Made-up tokens, which no server would take. */
export function madeUpToken(claims) {
  const all = { aud: 'ANY', scope: 'dqsegdb.read', exp: Date.now() / 1000 + 3600, ...claims };
  return `${[{ alg: 'none' }, all].map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.')}.made-up`;
}
