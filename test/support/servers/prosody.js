import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { connect } from 'node:tls';
import path from 'node:path';
import { xml } from '@xmpp/client';
import { certificate } from '../certificates.js';
import { folderWith } from '../files.js';
import { needs, program } from './needs.js';
import { eventually, freePort, serverProcess } from './process.js';

/** What the test certificate names. */
export const DOMAIN = '127.0.0.1';
export const PASSWORD = 'sésame-4711';

export const needsProsody = () => needs('prosody', () => program('prosody'));

/** A server that talks to no other. `port` has STARTTLS, unless `tls` is false. `more` is added to its configuration. */
export async function ownProsody({ tls = true, more = '' } = {}) {
  const [port, directPort, folder] = [await freePort(), await freePort(), folderWith()];
  const { key, cert } = certificate('server');
  const settings = `
    run_as_root = true
    data_path = "${folder}/data"
    certificates = "${folder}"
    log = { warn = "*console" }
    interfaces = { "127.0.0.1" }
    c2s_ports = { ${port} }
    c2s_direct_tls_ports = { ${directPort} }
    modules_enabled = { "roster", "saslauth", "ping", "smacks" ${tls ? ', "tls"' : ''} }
    modules_disabled = { "s2s", "s2s_auth_certs" }
    c2s_require_encryption = ${tls}
    network_settings = { nagle = false }
    authentication = "internal_plain"
    ssl = { key = "${folder}/key.pem", certificate = "${folder}/trusted.pem" }
    c2s_direct_tls_ssl = ssl
    ${more}
    VirtualHost "${DOMAIN}"`;
  folderWith({ 'prosody.cfg.lua': settings, 'key.pem': key, 'trusted.pem': cert, 'data/.keep': '' }, folder);
  const args = ['--config', path.join(folder, 'prosody.cfg.lua'), '-F'];
  const server = await serverProcess(program('prosody'), args, { port }).start();
  return Object.assign(server, {
    trustStore: path.join(folder, 'trusted.pem'),
    /** Makes an account, and gives its address. */
    account() {
      const name = `u${randomUUID().slice(0, 8)}`;
      const file = `data/${DOMAIN.replaceAll('.', '%2e')}/accounts/${name}.dat`;
      folderWith({ [file]: `return { password = "${PASSWORD}" };` }, folder);
      return `${name}@${DOMAIN}`;
    },
    /** Someone else, online with a new account. */
    person: () => person(server.account(), directPort),
  });
}

/** Writes XML by hand, so that it shares no mistake with the adapters. */
async function person(address, port) {
  const socket = connect({ host: DOMAIN, port, ca: certificate('server').cert }).setEncoding('utf8');
  socket.on('error', () => undefined).setNoDelay(true);
  await once(socket, 'secureConnect');
  const heard = [];
  let parser;
  socket.on('data', (text) => parser.write(text));
  /** Takes the first element that passes the test. */
  const next = async (test) => {
    const found = await eventually(() => heard.find(test), `a stanza for ${test}`);
    return heard.splice(heard.indexOf(found), 1)[0];
  };
  const open = () => {
    parser = new xml.Parser().on('element', (element) => heard.push(element));
    socket.write(
      `<stream:stream to="${DOMAIN}" version="1.0" xmlns="jabber:client" xmlns:stream="http://etherx.jabber.org/streams">`,
    );
    return next((element) => element.getName() === 'features');
  };
  const ask = (type, query) => {
    const id = randomUUID();
    socket.write(`<iq type="${type}" id="${id}">${query}</iq>`);
    return next(({ attrs }) => attrs.id === id);
  };
  await open();
  const login = Buffer.from(`\0${address.split('@')[0]}\0${PASSWORD}`).toString('base64');
  socket.write(`<auth xmlns="urn:ietf:params:xml:ns:xmpp-sasl" mechanism="PLAIN">${login}</auth>`);
  await next(({ name }) => name === 'success');
  await open();
  await ask('set', '<bind xmlns="urn:ietf:params:xml:ns:xmpp-bind"><resource>desk</resource></bind>');
  socket.write('<presence/>');
  await ask('get', '<query xmlns="jabber:iq:roster"/>');
  return {
    address,
    heard,
    next,
    write: (text) => void socket.write(text),
    say: (to, body, more = '') =>
      void socket.write(`<message to="${to}" type="chat"><body>${body}</body>${more}</message>`),
    message: () => next(({ name }) => name === 'message'),
    /** Waits until the server has dealt with all that was written. */
    flush: () => ask('get', '<ping xmlns="urn:xmpp:ping"/>'),
    leave: () => void socket.destroy(),
  };
}
