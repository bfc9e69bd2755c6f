// The form that sends a test message to a channel.
import type { SendResult } from '../../api.js';
import { busy, hrefOf, perform } from '../actions.js';
import { call, reasonOf } from '../client.js';
import { type Child, h } from '../dom.js';
import { duration } from '../format.js';
import { badge, fieldsOf, messageView, section } from '../parts.js';

/** The value of a header by which a test message is told from the traffic around it. */
const MARK = 'si-run-console';
const FOLLOW_SECONDS = 120;
const OUTCOMES = {
  replied: ['good', 'Replied'],
  sent: ['good', 'Sent, with no reply'],
  pending: ['warn', 'Still under way'],
  failed: ['bad', 'Failed'],
} as const;

function headersOf(text: string): Record<string, string> {
  const lines = text.split('\n').filter((line) => line.trim() !== '');
  return Object.fromEntries(
    lines.map((line) => {
      const [, name, value = ''] = /^\s*([^:\s][^:]*?)\s*:\s*(.*?)\s*$/.exec(line) ?? [];
      if (name === undefined) throw new Error(`Write each header as "name: value", which "${line}" is not`);
      return [name, value];
    }),
  );
}

/** JSON goes as it was typed: parsing it here would round a long number. */
function payloadOf(text: string, isJson: boolean): string {
  if (!isJson) return JSON.stringify(text);
  try {
    JSON.parse(text);
    return text;
  } catch (error) {
    throw new Error(`The payload is not JSON: ${reasonOf(error)}`, { cause: error });
  }
}

async function send(id: string, fields: Partial<Record<string, string>>): Promise<() => Child> {
  const payload = payloadOf(fields.payload ?? '', fields.type === 'json');
  const headers = { ...headersOf(fields.headers ?? ''), ...(fields.follow && { sentFrom: MARK }) };
  if (fields.follow) {
    const { on, contains } = await call('GET /api/tracing');
    // Someone may be following other messages, and that goes on.
    if (!on || contains === MARK)
      await call('PUT /api/tracing', {}, { on: true, contains: MARK, seconds: FOLLOW_SECONDS });
  }
  const result = await call(
    'POST /api/nodes/:id/send',
    { id },
    `{"payload":${payload},"headers":${JSON.stringify(headers)}}`,
  );
  if (!fields.follow) return () => resultView(result, undefined);
  const [trace] = (await call('GET /api/traces', { messageId: result.messageId })).items;
  return () =>
    resultView(
      result,
      trace === undefined
        ? h('a', { href: hrefOf('follow') }, 'Not followed: another filter is on')
        : h('a', { href: hrefOf('follow', trace.id) }, 'See where it went'),
    );
}

function resultView({ outcome, milliseconds, reply, error }: SendResult, link: Child): Child {
  const [tone, text] = OUTCOMES[outcome];
  return [
    h('div.row', {}, badge(tone, text), h('span.faint.grow', {}, duration(milliseconds)), link),
    error !== undefined && h('pre.error', {}, error),
    reply && messageView(reply),
  ];
}

export function sender(id: string): () => Child {
  const key = `send ${id}`;
  let result = (): Child => undefined;
  const onsubmit = (event: Event): Promise<void> => {
    const fields = fieldsOf(event);
    return perform(key, async () => {
      result = () => undefined;
      result = await send(id, fields).catch((error: unknown) => () => h('pre.error', {}, reasonOf(error)));
    });
  };
  return () =>
    section(
      'Send a test message',
      h(
        'form',
        { onsubmit },
        h('label', {}, 'Payload', h('textarea', { name: 'payload', rows: 2, spellcheck: 'false' })),
        h(
          'label',
          {},
          'Headers',
          h('textarea', { name: 'headers', rows: 1, spellcheck: 'false', placeholder: 'name: value' }),
        ),
        h(
          'div.row',
          {},
          h(
            'select',
            { name: 'type', 'aria-label': 'Send as' },
            h('option', { value: 'text' }, 'As text'),
            h('option', { value: 'json' }, 'As JSON'),
          ),
          h('label.check.grow', {}, h('input', { type: 'checkbox', name: 'follow', checked: true }), 'Follow it'),
          h('button.primary', busy(key), 'Send'),
        ),
      ),
      h('div.result', { role: 'status' }, result()),
    );
}
