// The session factories that stand in front of others, whatever the protocol.
import { AsyncLocalStorage } from 'node:async_hooks';
import { randomUUID } from 'node:crypto';
import { type Attribute, required } from '../../config/attribute.js';
import { builtin, type Builtin } from '../../config/builtin.js';
import { Problem } from '../../config/diagnostics.js';
import { anyValue, beanOf, flag, integer, timeout } from '../../config/kinds.js';
import { hasMethod } from '../../container/build/methods.js';
import { describe, isMap, toText } from '../../expression/index.js';
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { exposeOperations } from '../../messaging/operations.js';
import type { MaybePromise } from '../../messaging/pending.js';
import { makeDirectories } from './paths.js';
import { SessionPool } from './pool.js';
import { ServerSessionFactory } from './server.js';
import { inSession, type Session, type SessionFactory } from './session.js';

const isFactory = (value: unknown): value is SessionFactory => hasMethod(value, 'getSession');

export function sessionFactory(summary: string): Attribute<SessionFactory | undefined> {
  return beanOf('a session factory', isFactory, summary);
}

const size = integer('The most sessions that are open at once; by default, or with 0, there is no limit.');

const caching = builtin('CachingSessionFactory', {
  summary: 'Keeps the FTP or SFTP sessions of another factory open between uses.',
  arguments: { sessionFactory: required(sessionFactory('Opens the sessions.')), sessionCacheSize: size },
  properties: {
    poolSize: size,
    sessionWaitTimeout: timeout('How long to wait for a session when all are in use; by default, for ever.', -1),
    testSession: flag(false, 'Makes a round trip before each use; otherwise only after ten seconds of rest.'),
  },
  create(values, context) {
    const { sessionFactory: source, sessionWaitTimeout: wait, testSession: test } = values;
    if (source instanceof DelegatingSessionFactory) {
      const fix = 'Put a CachingSessionFactory around each of its factories instead.';
      throw new Problem('SI2012', 'the sessions of a DelegatingSessionFactory cannot be cached', fix);
    }
    const given = values.poolSize ?? values.sessionCacheSize ?? 0;
    const settings = { source, wait, test, size: given > 0 ? given : Infinity };
    // Nothing tells whether a factory of the user's still logs in as it did, so its sessions do not outlive a reload.
    const login = source instanceof ServerSessionFactory ? source.digest : randomUUID();
    const carried = context.carry(`pool ${login}`, () => new SessionPool(settings.size));
    const pool = carried.state;
    carried.onTakeOver(() => pool.resize(settings.size));
    context.onDestroy(() => carried.inCharge && pool.close());
    return exposeOperations({ getSession: () => pool.lend(settings), resetCache: () => pool.reset() }, ['resetCache']);
  },
});

class SessionFactoryLocator {
  readonly #factories = new Map<string, SessionFactory>();

  constructor(
    factories: unknown,
    private readonly fallback: SessionFactory | undefined,
  ) {
    const fix = 'Give a <map> whose values are session factories.';
    if (!isMap(factories)) throw new Problem('SI2012', `this is ${describe(factories)}, not a map`, fix);
    for (const [key, each] of factories instanceof Map ? factories : Object.entries(factories)) {
      if (!isFactory(each)) throw new Problem('SI2012', `"${toText(key)}" is ${describe(each)}`, fix);
      this.addSessionFactory(key, each);
    }
  }

  addSessionFactory(key: unknown, factory: SessionFactory): void {
    this.#factories.set(toText(key), factory);
  }

  removeSessionFactory(key: unknown): SessionFactory | null {
    const factory = this.#factories.get(toText(key));
    this.#factories.delete(toText(key));
    return factory ?? null;
  }

  getSessionFactory(key: unknown): SessionFactory | undefined {
    return (key == null ? undefined : this.#factories.get(toText(key))) ?? this.fallback;
  }
}

/** The key follows a flow through its awaits, as Spring's follows a thread. */
class DelegatingSessionFactory implements SessionFactory {
  readonly #key = new AsyncLocalStorage<unknown>();

  constructor(readonly factoryLocator: { getSessionFactory(key: unknown): unknown }) {}

  /** Takes the key, or a message and the key; gives the message. */
  setThreadKey(...given: unknown[]): unknown {
    this.#key.enterWith(given.at(-1));
    return given.length > 1 ? given[0] : undefined;
  }

  clearThreadKey(message?: unknown): unknown {
    this.#key.enterWith(undefined);
    return message;
  }

  async getSession(key = this.#key.getStore()): Promise<Session> {
    const factory = await this.factoryLocator.getSessionFactory(key);
    if (isFactory(factory)) return factory.getSession();
    throw new IllegalArgumentException(`no session factory has the key "${toText(key)}", and there is no default`);
  }
}

const defaultFactory = sessionFactory('For a key that the map lacks.');

const locator = builtin('DefaultSessionFactoryLocator', {
  summary: 'Finds a session factory by a key.',
  arguments: { factories: required(anyValue('A map of session factories.')), defaultFactory },
  create: (values) => new SessionFactoryLocator(values.factories, values.defaultFactory),
});

const delegating = builtin('DelegatingSessionFactory', {
  summary: 'Chooses a session factory by the key that the flow gave to its setThreadKey method.',
  arguments: {
    factories: required(anyValue('A map of session factories, or a bean with getSessionFactory(key).')),
    defaultFactory,
  },
  create: ({ factories, defaultFactory: fallback }) =>
    new DelegatingSessionFactory(
      hasMethod(factories, 'getSessionFactory') ? factories : new SessionFactoryLocator(factories, fallback),
    ),
});

export function templateClass(name: string): Builtin {
  return builtin(name, {
    summary: 'Lets a handler or an expression call execute, list, exists, get, remove and rename on a server.',
    arguments: { sessionFactory: required(sessionFactory('Opens the sessions.')) },
    create({ sessionFactory: factory }) {
      const execute = <T>(work: (session: Session) => MaybePromise<T>): Promise<T> => inSession(factory, work);
      return {
        sessionFactory: factory,
        execute,
        list: (path?: string) => execute((session) => session.list(path)),
        exists: (path: string) => execute((session) => session.exists(path)),
        remove: (path: string) => execute((session) => session.remove(path)),
        get: (path: string, read: (content: AsyncIterable<Uint8Array>) => unknown) =>
          execute(async (session) => {
            const content = await session.readRaw(path);
            try {
              await read(content);
            } finally {
              await content.return?.();
            }
            return true;
          }),
        rename: (from: string, to: string) =>
          execute(async (session) => {
            await makeDirectories(session, to.slice(0, to.lastIndexOf('/') + 1), '/');
            await session.rename(from, to);
          }),
      };
    },
  });
}

export const factoryClasses = [caching, locator, delegating, templateClass('RemoteFileTemplate')];
