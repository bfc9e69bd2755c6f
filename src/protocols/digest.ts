import { createHash } from 'node:crypto';

/** For the key of what is carried across a reload: it differs if any setting does, and shows none of them. */
export const digestOf = (settings: object): string =>
  createHash('sha256')
    .update(JSON.stringify(settings, (_, value: unknown) => (value instanceof RegExp ? String(value) : value)))
    .digest('hex');
