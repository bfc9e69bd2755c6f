// Self-signed certificates for tests only, valid from 2020 to 2120. certificates/make.sh made them.
import { readFileSync } from 'node:fs';

const read = (file) => readFileSync(new URL(`certificates/${file}`, import.meta.url));

/** `server`, `client` and `stranger` are for 127.0.0.1, and `elsewhere` is not. The name is the subject's CN. */
export const certificate = (name) => ({ key: read(`${name}.key`), cert: read(`${name}.crt`) });

/** The key and certificate of `client` as PKCS #12, with the password "changeit". */
export const clientKeyStore = () => read('client.p12');

/** The certificate of `server`, as keytool stores it in PKCS #12, with the same password. */
export const trustStore = () => read('trusted.p12');
