/** The certificate authorities that a server's certificate may come from. */
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { type SecureContext, createSecureContext, rootCertificates } from 'node:tls';
import { Failure, codeOf } from '../errors.js';
import { isFolder } from '../io/folder.js';
import { warn } from '../log.js';

/** Those of Python's requests, curl and OpenSSL, which Node ignores. */
const VARIABLES = ['REQUESTS_CA_BUNDLE', 'CURL_CA_BUNDLE', 'SSL_CERT_FILE', 'SSL_CERT_DIR'];

const UNKNOWN_AUTHORITY = /^UNABLE_TO_(VERIFY_LEAF|GET_ISSUER)|SELF_SIGNED|^CERT_UNTRUSTED/;

function certificatesAt(path: string): string[] {
  try {
    if (!isFolder(path))
      return readFileSync(path, 'latin1').match(/-----BEGIN [A-Z ]*CERTIFICATE-----[^-]*-----END.*/g) ?? [];
    // OpenSSL looks in a folder for files named HASH.0, HASH.1 and so on.
    return readdirSync(path).flatMap((name) => (/\.\d+$/.test(name) ? certificatesAt(join(path, name)) : []));
  } catch {
    return [];
  }
}

function certificatesOf(variable: string): string[] {
  const value = process.env[variable];
  if (!value) return [];
  const found = (variable === 'SSL_CERT_DIR' ? value.split(':') : [value]).flatMap(certificatesAt);
  if (found.length === 0)
    warn(`no PEM certificate can be read from this path, so $${variable} has no effect`, value);
  return found;
}

let context: SecureContext | undefined;

/** Node's own authorities and those that the environment names; undefined where Node's default is just that. */
export function trustedAuthorities(): SecureContext | undefined {
  if (!VARIABLES.some((variable) => process.env[variable])) return undefined;
  const named = (): string[] => [...VARIABLES, 'NODE_EXTRA_CA_CERTS'].flatMap(certificatesOf);
  return (context ??= createSecureContext({ ca: [...new Set([...rootCertificates, ...named()])] }));
}

/** A refused certificate would be refused again, so this is not retried. */
export function certificateFailure(error: unknown, { origin }: URL): Failure | undefined {
  const code = codeOf(error) ?? '';
  if (UNKNOWN_AUTHORITY.test(code))
    return new Failure(
      `the certificate of ${origin} is from an unknown authority (${code}); name that authority's PEM file in SSL_CERT_FILE, REQUESTS_CA_BUNDLE or NODE_EXTRA_CA_CERTS`,
    );
  if (/CERT|^INVALID_(CA|PURPOSE)$/.test(code))
    return new Failure(
      `the certificate of ${origin} is not valid (${code}); check --host and this machine's clock`,
    );
  return undefined;
}
