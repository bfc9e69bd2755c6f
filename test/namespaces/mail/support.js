import path from 'node:path';
import { root } from '../../support/files.js';

/** The bean "props". */
export const props = (properties) =>
  `<util:properties id="props">${Object.entries(properties)
    .map(([key, value]) => `<prop key="${key}">${value}</prop>`)
    .join('\n')}</util:properties>`;

/** The `defines` that make a context trust one of the test certificates. */
export const trusting = (name = 'server') => ({
  'javax.net.ssl.trustStore': path.join(root, `test/support/certificates/${name}.crt`),
});
