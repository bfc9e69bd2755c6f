// vsftpd and OpenSSH, each on a free loopback port with a configuration and a tree of its own. They change no system
// account, and run as the current user, or with no privileges in place of root.
import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import {
  chmodSync,
  chownSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { certificate } from '../certificates.js';
import { accepts, program } from './needs.js';
import { freePort, serverProcess } from './process.js';

const isRoot = process.getuid?.() === 0;
const NOBODY = 65_534;
const account = isRoot ? { uid: NOBODY, gid: NOBODY } : {};

const homes = [];
process.on('exit', () => homes.forEach((home) => rmSync(home, { recursive: true, force: true })));

function handOver(folder, owner = NOBODY) {
  if (!isRoot) return;
  for (const name of ['', ...readdirSync(folder, { recursive: true })])
    chownSync(path.join(folder, name), owner, NOBODY);
}

function newHome() {
  const home = realpathSync(mkdtempSync(path.join(tmpdir(), 'si-run-server-')));
  homes.push(home);
  mkdirSync(path.join(home, 'tree'));
  const write = (name, content) => (
    writeFileSync(path.join(home, name), content, { mode: 0o600 }),
    path.join(home, name)
  );
  return { home, root: path.join(home, 'tree'), write };
}

/** What both kinds of server offer a test. */
function withTree(server, root, className, properties, owner) {
  let made = 0;
  return Object.assign(server, {
    /** Where a login starts, on this machine. */
    root,
    properties,
    /** Writes files where the server may change them, by default in a new directory. Gives its remote and local path. */
    directory(files = {}, name = `d${++made}`) {
      const local = path.join(root, name);
      mkdirSync(local, { recursive: true });
      for (const [file, content] of Object.entries(files)) {
        mkdirSync(path.dirname(path.join(local, file)), { recursive: true });
        writeFileSync(path.join(local, file), content);
      }
      handOver(local, owner);
      return { name, local };
    },
    /** The `<bean>` of a session factory for it. An undefined value leaves a property out. */
    factory(changes = {}, id = 'server') {
      const given = Object.entries({ ...properties, ...changes }).filter(([, value]) => value !== undefined);
      const lines = given.map(([name, value]) => `<property name="${name}" value="${value}"/>`);
      return `<bean id="${id}" class="org.springframework.integration.${className}">${lines.join('')}</bean>`;
    },
  });
}

export const hasVsftpd = () => program('vsftpd') !== undefined;

/**
 * The anonymous account, with a password that vsftpd checks against a list. `tls` is "explicit" or "implicit".
 * `identity` names its certificate, and `clients` is the PEM that theirs must match.
 * `jailed` makes the tree "/", which needs root. `settings` are more lines of vsftpd.conf.
 */
export async function startVsftpd({
  tls,
  jailed = false,
  host = '127.0.0.1',
  port,
  settings,
  identity = 'server',
  clients,
} = {}) {
  const { home, root, write } = newHome();
  const password = randomUUID();
  port ??= await freePort();
  const { key, cert } = certificate(identity);
  mkdirSync(path.join(home, 'empty'));
  const yes =
    'listen anonymous_enable write_enable anon_upload_enable anon_mkdir_write_enable anon_other_write_enable secure_email_list_enable use_localtime';
  const no = 'background seccomp_sandbox isolate isolate_network anon_world_readable_only';
  const all = {
    ...Object.fromEntries([
      ...yes.split(' ').map((name) => [name, 'YES']),
      ...no.split(' ').map((name) => [name, 'NO']),
    ]),
    listen_address: host,
    listen_port: port,
    anon_root: root,
    anon_umask: '022',
    delay_failed_login: 0,
    email_password_file: write('passwords', `${password}\n`),
    ...(jailed ? { secure_chroot_dir: path.join(home, 'empty') } : { run_as_launching_user: 'YES' }),
    ...(tls && {
      ssl_enable: 'YES',
      allow_anon_ssl: 'YES',
      force_anon_logins_ssl: 'YES',
      force_anon_data_ssl: 'YES',
      implicit_ssl: tls === 'implicit' ? 'YES' : 'NO',
      ssl_ciphers: 'HIGH',
      rsa_cert_file: write('server.crt', cert),
      rsa_private_key_file: write('server.key', key),
    }),
    ...(clients && { require_cert: 'YES', validate_cert: 'YES', ca_certs_file: write('clients.crt', clients) }),
    ...settings,
  };
  const file = write(
    'vsftpd.conf',
    Object.entries(all)
      .map(([name, value]) => `${name}=${value}\n`)
      .join(''),
  );
  if (jailed) chmodSync(home, 0o755);
  else handOver(home);
  const server = await serverProcess(program('vsftpd'), [file], {
    port,
    ready: () => accepts(port, host),
    ...(!jailed && account),
  }).start();
  const properties = { host, port, username: 'anonymous', password };
  if (tls) Object.assign(properties, { implicit: tls === 'implicit', trustStore: `file:${all.rsa_cert_file}` });
  // In a jail, vsftpd works as the account that its package made for anonymous logins.
  const owner = jailed ? Number(execFileSync('id', ['-u', 'ftp'])) : undefined;
  return withTree(server, root, `ftp.session.Default${tls ? 'Ftps' : 'Ftp'}SessionFactory`, properties, owner);
}

/** A library that has one process read its accounts from a file of the test's. */
const nssWrapper = () =>
  ['', ...readdirSync('/usr/lib')].map((folder) => path.join('/usr/lib', folder, 'libnss_wrapper.so')).find(existsSync);

export const hasSshd = () =>
  ['sshd', 'ssh-keygen', 'openssl'].every((name) => program(name)) && nssWrapper() !== undefined;

/** SFTP only, for an account that exists only for this server. Any port of 127.0.0.1 is a known host. */
export async function startSshd() {
  const { home, root, write } = newHome();
  const port = await freePort();
  const publicKey = (name) => readFileSync(path.join(home, `${name}.pub`), 'utf8');
  const makeKey = (name, ...options) => {
    execFileSync('ssh-keygen', ['-q', '-N', '', '-f', path.join(home, name), ...options]);
    return path.join(home, name);
  };
  const authorized = path.join(home, 'authorized_keys');
  /** Makes a key that may log in, with these options of ssh-keygen. Gives its location. */
  const allowKey = (name, ...options) => {
    const file = makeKey(name, ...options);
    writeFileSync(authorized, publicKey(name), { flag: 'a' });
    return `file:${file}`;
  };
  const lines = [
    `ListenAddress 127.0.0.1:${port}`,
    `HostKey ${makeKey('host-ed25519', '-t', 'ed25519')}`,
    `HostKey ${makeKey('host-ecdsa', '-t', 'ecdsa')}`,
    `AuthorizedKeysFile ${authorized}`,
    'PidFile none',
    'StrictModes no',
    'UsePAM no',
    'KbdInteractiveAuthentication no',
    'DisableForwarding yes',
    'MaxStartups 100',
    'Subsystem sftp internal-sftp',
    `ForceCommand internal-sftp -d ${root}`,
  ];
  const properties = {
    host: '127.0.0.1',
    port,
    user: 'partner',
    privateKey: allowKey('client', '-t', 'ed25519'),
    knownHostsResource: `file:${write('known_hosts', `[127.0.0.1]:* ${publicKey('host-ed25519')}`)}`,
  };
  const file = write('sshd_config', `${lines.join('\n')}\n`);
  const password = randomUUID();
  const hash = execFileSync('openssl', ['passwd', '-6', '-stdin'], { input: password, encoding: 'utf8' }).trim();
  const { uid = process.getuid(), gid = process.getgid() } = account;
  const env = {
    LD_PRELOAD: nssWrapper(),
    NSS_WRAPPER_PASSWD: write('passwd', `partner:${hash}:${uid}:${gid}::${root}:/bin/false\n`),
    NSS_WRAPPER_GROUP: write('group', `partner:x:${gid}:\n`),
  };
  handOver(home);
  const server = await serverProcess(program('sshd'), ['-D', '-e', '-f', file], { port, env, ...account }).start();
  return Object.assign(withTree(server, root, 'sftp.session.DefaultSftpSessionFactory', properties), {
    allowKey,
    publicKey,
    password,
  });
}

/** For suites that run once for each protocol. */
export const FILE_SERVERS = [
  { protocol: 'ftp', program: 'vsftpd', present: hasVsftpd, start: startVsftpd },
  { protocol: 'sftp', program: 'sshd and libnss-wrapper', present: hasSshd, start: startSshd },
];
