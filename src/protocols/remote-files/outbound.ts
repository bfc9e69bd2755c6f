import type { Definition } from '../../config/definition.js';
import { Problem } from '../../config/diagnostics.js';
import { consumer } from '../../container/build/consumer.js';
import { cacheSessions } from './attributes.js';
import { inSession } from './session.js';
import { NAME_GENERATORS, uploadAttributes, Uploader } from './upload.js';

export function checkUpload(definition: Definition): void {
  if (definition.parsed('mode') === 'REPLACE_IF_MODIFIED') {
    const fix = 'Use REPLACE, or IGNORE to leave a file that exists.';
    throw new Problem('SI2003', 'REPLACE_IF_MODIFIED applies only to downloads', fix, definition.at('mode'));
  }
  if (definition.parsed('auto-create-directory') === true && definition.text('remote-file-separator') === '') {
    const message = 'directories cannot be created with an empty remote-file-separator';
    throw new Problem('SI2006', message, 'Remove one of the two.', definition.at('auto-create-directory'));
  }
}

export const outboundAdapter = consumer('outbound-channel-adapter', {
  summary: 'Uploads each payload as a file. It may be text, bytes, a File or a stream.',
  shape: 'adapter',
  advised: true,
  attributes: { ...uploadAttributes, 'cache-sessions': cacheSessions },
  oneOf: [['remote-directory', 'remote-directory-expression']],
  exclusive: [NAME_GENERATORS],
  check: checkUpload,
  handler(values, handling, context) {
    const uploader = new Uploader(values, context);
    return handling.consuming((message) =>
      inSession(values['session-factory'], (session) => uploader.put(session, message)),
    );
  },
});
