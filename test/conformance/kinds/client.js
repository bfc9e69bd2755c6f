// Runs a case of a *.client.json on si-run, as the referee's Client.java does on Spring.
import { isPlainObject } from '../../../src/expression/index.ts';
import { Message } from '../../../src/messaging/message.ts';
import { ResponseEntity } from '../../../src/protocols/http/entity.ts';
import { Element, isXml, StringSource } from '../../../src/protocols/xml/index.ts';
import { startFiles } from '../../support/context.js';
import { scriptedServer } from '../../support/scripted-server.js';
import { folder } from '../suites.js';
import { input as plainInput, outputs } from '../values.js';

/** These differ between Java's own clients. A wrong length would show in the body. */
const TRANSPORT = /^(host|user-agent|connection|content-length|transfer-encoding|accept-encoding)$/;

export async function replay(suite, { to, payload, headers, properties, noReply, response = {}, responses }) {
  const { url, requests } = await scriptedServer(...plainInput(responses ?? [response]));
  const flow = await startFiles([suite.context], { defines: { ...properties, server: url }, classpath: [folder] });
  const outcome = await flow.request(to, input(payload), input(headers), noReply ? 0 : undefined).then(plain, failure);
  return { requests: requests.map(comparable), outcome: outputs()(outcome) };
}

function input(json) {
  if (!isPlainObject(json)) return plainInput(json);
  if ('$stream' in json) return streamOf(plainInput(json.$stream));
  if ('$xml' in json) return new StringSource(json.$xml);
  if (Object.keys(json).some((key) => key.startsWith('$'))) return plainInput(json);
  return Object.fromEntries(Object.entries(json).map(([key, value]) => [key, input(value)]));
}

async function* streamOf(items) {
  yield* items;
}

export async function plain(value) {
  if (value instanceof Message) {
    const headers = {};
    for (const [name, each] of Object.entries(value.shared)) {
      if (name === 'replyChannel' || name === 'errorChannel') continue;
      headers[name] = each instanceof Element ? { $header: each.textContent } : await plain(each);
    }
    return { payload: await plain(value.payload), headers };
  }
  if (value instanceof ResponseEntity) return ['$entity', value.statusCode.value(), await plain(value.body)];
  if (isXml(value)) return { $xml: String(value) };
  if (value?.[Symbol.asyncIterator] === undefined) return value;
  const items = [];
  for await (const item of value) items.push(item);
  return { $stream: items };
}

function failure({ name, cause }) {
  return {
    threw: name,
    ...(cause && { cause: cause.name }),
    ...(cause?.statusCode && { status: cause.statusCode.value(), body: cause.responseBodyAsString }),
    ...(cause?.faultCode && { code: String(cause.faultCode), reason: cause.faultStringOrReason }),
  };
}

function comparable({ line, headers, body }) {
  const boundary = /boundary=([\w-]{30,})/.exec(headers['content-type'] ?? '')?.[1];
  const plainly = (text) => (boundary === undefined ? text : text.replaceAll(boundary, 'RANDOM'));
  const kept = Object.entries(headers).filter(([name]) => !TRANSPORT.test(name));
  return { line, headers: Object.fromEntries(kept.map(([name, text]) => [name, plainly(text)])), body: plainly(body) };
}
