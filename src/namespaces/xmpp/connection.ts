import { createHash } from 'node:crypto';
import { refused, required, type Values, withDefault } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { builtin } from '../../config/builtin.js';
import { Problem } from '../../config/diagnostics.js';
import { element } from '../../config/element.js';
import { beanOf, instanceOf, integer, pick, scalar, text, verbatim } from '../../config/kinds.js';
import { HTTP_DEFAULTS, runsUnsharedSources } from '../../config/options.js';
import { lifecycle, timing } from '../../container/build/endpoint.js';
import { linkTo } from '../../container/build/link.js';
import { Managed } from '../../messaging/managed.js';
import { secureContext } from '../../protocols/tls.js';
import { Session, SUBSCRIPTION_MODES } from './session.js';

const DEFAULT_NAME = 'xmppConnection';

const subscriptionMode = {
  ...scalar('choice', 'What to answer those who ask to see its presence. Empty is reject_all.', (value) =>
    pick(SUBSCRIPTION_MODES, value.trim() || 'reject_all'),
  ),
  verbatim: true,
};

const account = {
  user: required(text('The account: name@domain, or only the name if there is a service name.')),
  password: verbatim('The account’s password.'),
  host: text('The server; by default, the one that DNS names for the domain.'),
  port: withDefault(5222, integer('The server’s port.', { min: 1, max: 65_535 })),
  resource: text('Tells this client from the account’s others; by default the server chooses.'),
};
const serviceName = text('The domain of the account, which the server’s certificate must name.');

const attributes = {
  ...lifecycle,
  ...account,
  id: withDefault(DEFAULT_NAME, text('The name of the connection.')),
  'service-name': serviceName,
  'subscription-mode': withDefault('accept_all', subscriptionMode),
};

export class Connection extends Managed {
  declare session: Session;
  /** Differs whenever the session does. */
  declare key: string;
}

export const xmppConnection = withDefault(
  DEFAULT_NAME,
  beanOf('an XMPP connection', instanceOf(Connection), 'The connection to use.'),
);

function connect(values: Omit<Values<typeof attributes>, 'id'>, context: BuildContext): Connection {
  const { runtime, definition, options } = context;
  const { user, password = '', host, port, 'service-name': service } = values;
  const [, name = user, own = user] = /^([^@]*)@([^/]*)/.exec(user) ?? [];
  const domain = service ?? own;
  const username = own === domain ? name : user;
  // A server allows one client for each resource.
  const isFirst = runsUnsharedSources(options);
  const resource = isFirst || values.resource === undefined ? values.resource : `${values.resource}-${process.pid}`;
  const settings = {
    domain,
    username,
    password,
    host,
    port,
    resource,
    largestStanza: options.maxBodySize ?? HTTP_DEFAULTS.maxBodySize,
  };
  const key = createHash('sha256').update(JSON.stringify(settings)).digest('hex');
  const link = linkTo(`${host ?? domain}:${port}`, context);
  const trust = secureContext({}, context);
  const carried = context.carry(`XMPP session ${key}`, () => new Session({ ...settings, trust }, link));
  const session = carried.state;
  let isWanted = false;
  carried.onTakeOver(() => {
    session.mode = values['subscription-mode'];
    if (!isWanted) void session.stop();
  });
  const connection = new Connection(definition.label, timing('consumer', { ...values, id: undefined }), {
    start() {
      isWanted = true;
      void runtime.started.then(() => {
        if (isWanted) void session.start();
        setImmediate(() => session.appear());
      });
      // A reload may yet fail, so it does not log in beside the version that serves.
      return runtime.standing === 'serving' ? session.start() : undefined;
    },
    stop: () => ((isWanted = false), carried.inCharge && session.stop()),
  });
  return context.manage(Object.assign(connection, { session, key }));
}

export const connectionElement = element('xmpp-connection', {
  summary: 'A login to an XMPP server, over TLS, which is kept up and which adapters share.',
  attributes,
  check(definition) {
    if (!definition.has('id')) definition.names = [DEFAULT_NAME];
    const user = definition.parsed('user');
    if (typeof user !== 'string' || user.includes('@') || definition.has('service-name')) return;
    const fix = 'Write the user as name@domain, or add service-name="…".';
    throw new Problem('SI2005', `the user "${user}" has no domain`, fix, definition.at('user'));
  },
  build: connect,
});

export const connectionClass = builtin('XmppConnectionFactoryBean', {
  summary: 'An <xmpp-connection> as a bean.',
  properties: {
    ...account,
    serviceName,
    subscriptionMode: withDefault('reject_all', subscriptionMode),
    autoStartup: lifecycle['auto-startup'],
    phase: lifecycle.phase,
    connectionConfiguration: refused('Set user, password, host, port, serviceName and resource instead.'),
  },
  create: ({ serviceName: service, subscriptionMode: mode, autoStartup, ...rest }, context) =>
    connect(
      { ...rest, 'service-name': service, 'subscription-mode': mode, 'auto-startup': autoStartup, role: undefined },
      context,
    ),
});
