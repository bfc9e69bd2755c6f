// The certificates of a PKCS #12 trust store, as keytool writes one. Node reads such a file only if it holds a key.
import { createDecipheriv, pbkdf2Sync, X509Certificate } from 'node:crypto';

/** Object identifiers, as the hex of their DER. */
const DATA = '2a864886f70d010701';
const CERTIFICATE_BAG = '2a864886f70d010c0a0103';
const PBES2 = '2a864886f70d01050d';
/** Java trusts an entry that is marked so, and the certificate of a key; not the rest of that one's chain. */
const MARKS_OF_TRUST = ['6086480186f966adca7b0101', '2a864886f70d010915'];
const AES_BITS: Partial<Record<string, number>> = { '608648016503040102': 128, '60864801650304012a': 256 };
const DIGESTS: Partial<Record<string, string>> = { '2a864886f70d0209': 'sha256', '2a864886f70d020b': 'sha512' };

/** The contents of the DER values that stand one after another in these bytes. */
function values(bytes: Buffer = Buffer.alloc(0)): Buffer[] {
  const found = [];
  for (let at = 0; at < bytes.length;) {
    const first = bytes.readUInt8(at + 1);
    const extra = first < 0x80 ? 0 : first - 0x80;
    const start = at + 2 + extra;
    at = start + (first < 0x80 ? first : bytes.readUIntBE(at + 2, extra));
    found.push(bytes.subarray(start, at));
  }
  return found;
}

/** Goes down through values, by the index of each. */
const dig = (bytes: Buffer | undefined, ...path: number[]): Buffer | undefined =>
  path.reduce<Buffer | undefined>((outer, index) => values(outer)[index], bytes);

const hex = (bytes: Buffer | undefined): string => bytes?.toString('hex') ?? '';

function decrypt(encrypted: Buffer | undefined, password: string): Buffer {
  const [, algorithm, content] = values(encrypted);
  if (hex(dig(algorithm, 0)) !== PBES2) throw new Error('its encryption is of an old kind');
  const [derivation, cipher] = values(dig(algorithm, 1));
  const [salt, rounds, ...rest] = values(dig(derivation, 1));
  const bits = AES_BITS[hex(dig(cipher, 0))];
  if (bits === undefined) throw new Error('its encryption is not AES');
  // The length of the key, a single byte, may stand before the digest.
  const digest =
    DIGESTS[
      hex(
        dig(
          rest.find(({ length }) => length > 1),
          0,
        ),
      )
    ] ?? 'sha1';
  const key = pbkdf2Sync(password, salt as Buffer, Number.parseInt(hex(rounds), 16), bits / 8, digest);
  const decipher = createDecipheriv(`aes-${bits}-cbc`, key, dig(cipher, 1) as Buffer);
  try {
    return Buffer.concat([decipher.update(content as Buffer), decipher.final()]);
  } catch {
    throw new Error('its password is wrong');
  }
}

/** Gives them as PEM. Throws if there are none. */
export function trustedCertificates(store: Buffer, password: string): Buffer {
  const certificates = values(dig(store, 0, 1, 1, 0, 0))
    .map((part) => (hex(dig(part, 0)) === DATA ? dig(part, 1, 0) : decrypt(dig(part, 1, 0, 1), password)))
    .flatMap((contents) => values(dig(contents, 0)))
    .filter((bag) => hex(dig(bag, 0)) === CERTIFICATE_BAG)
    .filter((bag) => values(dig(bag, 2)).some((attribute) => MARKS_OF_TRUST.includes(hex(dig(attribute, 0)))))
    .map((bag) => new X509Certificate(dig(bag, 1, 0, 1, 0) as Buffer).toString());
  if (certificates.length === 0) throw new Error('it has no certificate that is marked as trusted');
  return Buffer.from(certificates.join(''));
}
