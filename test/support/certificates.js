import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { folderWith } from './files.js';

/** Makes a self-signed certificate for an address, with openssl, so that no key is kept in the repository. */
export function certificate(name, address = '127.0.0.1') {
  const cwd = folderWith();
  const openssl = (words) => execFileSync('openssl', words.split(' '), { cwd, stdio: 'pipe' });
  const key = '-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem';
  openssl(`req -x509 ${key} -days 2 -subj /CN=${name} -addext subjectAltName=IP:${address} -out cert.pem`);
  openssl('pkcs12 -export -inkey key.pem -in cert.pem -passout pass:changeit -out store.p12');
  const read = (file) => readFileSync(path.join(cwd, file));
  return { key: read('key.pem'), cert: read('cert.pem'), pkcs12: read('store.p12') };
}
