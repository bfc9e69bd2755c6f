// Dovecot, for IMAP and POP3, on free loopback ports with a configuration and mail of its own. It changes no system account,
// and runs as the current user, or with no privileges in place of root.
import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import {
  chownSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import path from 'node:path';
import { certificate } from '../certificates.js';
import { program } from './needs.js';
import { freePort, serverProcess } from './process.js';

export const PASSWORD = 'open-sesame';

const NOBODY = 65_534;
const isRoot = process.getuid?.() === 0;
const own = (file) => isRoot && chownSync(file, NOBODY, NOBODY);

const homes = [];
process.on('exit', () => homes.forEach((home) => rmSync(home, { recursive: true, force: true, maxRetries: 3 })));

/** The settings below are in the syntax of 2.3, which 2.4 changed. */
export function hasDovecot() {
  const dovecot = program('dovecot');
  const serves = ['imap', 'pop3'].every((name) => program(name, ['/usr/lib/dovecot', '/usr/libexec/dovecot']));
  return (
    dovecot !== undefined && serves && execFileSync(dovecot, ['--version'], { encoding: 'utf8' }).startsWith('2.3')
  );
}

function settings(home, ports, more) {
  const [uid, gid] = isRoot ? [NOBODY, NOBODY] : [userInfo().uid, userInfo().gid];
  const name = (flag) => execFileSync('id', [flag], { encoding: 'utf8', uid, gid }).trim();
  const listeners = (protocol) => `
    service ${protocol}-login {
      chroot =
      service_count = 0
      inet_listener ${protocol} {
        port = ${ports[protocol]}
      }
      inet_listener ${protocol}s {
        port = ${ports[`${protocol}s`]}
      }
    }
    service ${protocol} {
      service_count = 0
    }`;
  return `
    protocols = imap pop3
    listen = 127.0.0.1
    base_dir = ${home}/run
    state_dir = ${home}/state
    log_path = ${home}/log
    default_internal_user = ${name('-un')}
    default_login_user = ${name('-un')}
    default_internal_group = ${name('-gn')}
    first_valid_uid = 1
    ssl_cert = <${home}/server.crt
    ssl_key = <${home}/server.key
    auth_mechanisms = plain login xoauth2
    auth_failure_delay = 0
    mail_location = maildir:~
    mail_fsync = never
    mail_max_userip_connections = 0
    passdb {
      driver = static
      args = password=${PASSWORD} nodelay=y
    }
    userdb {
      driver = static
      args = uid=${uid} gid=${gid} home=${home}/mail/%u
    }
    service anvil {
      chroot =
      unix_listener anvil-auth-penalty {
        mode = 0
      }
    }
    ${listeners('imap')}
    ${listeners('pop3')}
    ${more}\n`;
}

function mailboxIn(home, ports, user) {
  const maildir = path.join(home, 'mail', user);
  for (const name of ['', 'tmp', 'new', 'cur']) {
    mkdirSync(path.join(maildir, name));
    own(path.join(maildir, name));
  }
  let count = 0;
  return {
    user,
    uri: (protocol, port = ports[protocol]) =>
      `${protocol}://${encodeURIComponent(user)}:${PASSWORD}@127.0.0.1:${port}/INBOX`,
    /** Delivers a mail whose lines end in CRLF, with Maildir's flags if any: S for seen, R for answered. Gives its file. */
    put(raw, flags) {
      // With its sizes in its name, as Dovecot delivers it, a mail is listed without being read.
      const size = Buffer.byteLength(raw);
      const name = `1700000000.M${++count}P1.test,S=${size},W=${size}`;
      const draft = path.join(maildir, 'tmp', name);
      writeFileSync(draft, raw);
      own(draft);
      const file = path.join(maildir, flags === undefined ? `new/${name}` : `cur/${name}:2,${flags}`);
      renameSync(draft, file);
      return file;
    },
    /** The Maildir flags of each mail that is there, oldest first. Keywords are a, b and so on, and T is deleted. */
    flags: () =>
      ['new', 'cur']
        .flatMap((name) => readdirSync(path.join(maildir, name)))
        .sort((a, b) => a.localeCompare(b, 'en', { numeric: true }))
        .map((name) => name.split(':2,')[1] ?? ''),
  };
}

/** Any user logs in with `PASSWORD`, which also serves as an OAuth2 token. `more` is added to the configuration. */
export async function startDovecot(more = '') {
  const home = realpathSync(mkdtempSync(path.join(tmpdir(), 'si-run-dovecot-')));
  homes.push(home);
  const ports = {};
  for (const name of ['imap', 'imaps', 'pop3', 'pop3s']) {
    do ports[name] = await freePort();
    while (new Set(Object.values(ports)).size < Object.keys(ports).length);
  }
  const { key, cert } = certificate('server');
  const files = { 'server.key': key, 'server.crt': cert, 'dovecot.conf': settings(home, ports, more) };
  for (const [name, content] of Object.entries(files)) writeFileSync(path.join(home, name), content);
  mkdirSync(path.join(home, 'mail'));
  for (const name of ['', ...readdirSync(home)]) own(path.join(home, name));
  const server = serverProcess(program('dovecot'), ['-F', '-c', path.join(home, 'dovecot.conf')], {
    port: ports.imap,
    ...(isRoot && { uid: NOBODY, gid: NOBODY }),
  });
  await server.start();
  return {
    ports,
    log: () => readFileSync(path.join(home, 'log'), 'utf8'),
    mailbox: (user = `${randomUUID().slice(0, 8)}@example.test`) => mailboxIn(home, ports, user),
    // It ends its own children, which have sessions of their own, only if it is asked to stop.
    stop: () => server.stop('SIGTERM'),
  };
}
