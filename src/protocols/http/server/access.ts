// Protection by path, which Spring leaves to the servlet container.
import { createHash, timingSafeEqual } from 'node:crypto';
import type { TLSSocket } from 'node:tls';
import { type Attribute, required, withDefault } from '../../../config/attribute.js';
import type { BuildContext } from '../../../config/build-context.js';
import { builtin, type Builtin } from '../../../config/builtin.js';
import { bean, beanOf, text } from '../../../config/kinds.js';
import { chooseMethod } from '../../../container/build/methods.js';
import { isPlainObject } from '../../../expression/index.js';
import { after, type MaybePromise, type Pending } from '../../../messaging/pending.js';
import type { Call } from './call.js';
import { preflightMethod } from './cors.js';
import { type PathPattern, pathPatterns } from './path-pattern.js';
import { Refusal } from './refusal.js';
import { RequestEntity } from './request-entity.js';
import { checkedSegments } from './routes.js';

/** The value of the `http_userPrincipal` header. */
class Principal {
  constructor(readonly name: string) {}

  toString(): string {
    return this.name;
  }
}

interface Guard {
  readonly pattern: PathPattern;
  readonly challenge: string | undefined;
  /** Gives who is calling, or something falsy. */
  identify(call: Call): MaybePromise<unknown>;
}

export class Access {
  /** The most specific path first. */
  readonly #guards: Guard[] = [];

  protect(paths: readonly PathPattern[], challenge: Guard['challenge'], identify: Guard['identify']): void {
    this.#guards.push(...paths.map((pattern) => ({ pattern, challenge, identify })));
    this.#guards.sort((a, b) => a.pattern.compare(b.pattern));
  }

  /** Whether some paths are protected, and others not. */
  get isPartial(): boolean {
    return this.#guards.length > 0 && !this.#guards.some(({ pattern }) => /^\/(\*\*|\{\*[^/]*\})$/.test(pattern.text));
  }

  /** Whether `check` asks this request for credentials. */
  covers(call: Call): boolean {
    const segments = checkedSegments(call);
    return this.#guards.some(({ pattern }) => pattern.match(segments));
  }

  /**
   * The most specific pattern that matches decides; guards that share it are alternatives. A preflight passes, since it
   * has no credentials and never reaches a flow.
   * @throws Refusal
   */
  check(call: Call): Pending {
    if (this.#guards.length === 0 || preflightMethod(call) !== undefined) return;
    const segments = checkedSegments(call);
    // A flow that hands the path to a file system or another server would reach what a pattern protects.
    if (segments.some((each, at) => /^\.\.?$/.test(each) || (each === '' && at < segments.length - 1))) {
      throw new Refusal(400, 'The path has a segment that is empty, "." or "..".');
    }
    if (this.#guards.some(({ pattern }) => pattern.cannotJudge(segments))) {
      throw new Refusal(414, 'A segment of the path is too long.');
    }
    const closest = this.#guards.find(({ pattern }) => pattern.match(segments));
    if (closest === undefined) return;
    const guards = this.#guards.filter(({ pattern }) => pattern.text === closest.pattern.text);
    const ask = (index: number): Pending => {
      const guard = guards[index];
      if (guard === undefined) {
        const challenges = guards.flatMap(({ challenge }) => (challenge ? ['WWW-Authenticate', challenge] : []));
        throw new Refusal(401, 'The request needs valid credentials.', challenges);
      }
      return after(guard.identify(call), (who) => {
        if (!who) return ask(index + 1);
        if (who !== true) call.principal = typeof who === 'string' ? new Principal(who) : who;
      });
    };
    return ask(0);
  }
}

export const access = (): Access => new Access();

/** The subject of a client's certificate, if the authority vouches for it. */
export function certificatePrincipal(call: Call): Principal | undefined {
  const socket = call.request.socket as TLSSocket;
  const subject = socket.authorized ? socket.getPeerX509Certificate()?.subject : undefined;
  return subject === undefined ? undefined : new Principal(subject.split('\n').reverse().join(','));
}

const digest = (secret: string): Buffer => createHash('sha256').update(secret).digest();

/** Compares with every secret, in a time that says nothing of any. */
function owners(secrets: readonly (readonly [name: string, secret: string])[]): (given?: string) => string | undefined {
  const known = secrets.map(([name, secret]) => ({ name, digest: digest(secret) }));
  return (given) => {
    if (given === undefined) return undefined;
    const offered = digest(given);
    return known.filter((each) => timingSafeEqual(each.digest, offered))[0]?.name;
  };
}

function credentials({ request }: Call, scheme: string): string | undefined {
  const [, given = '', value] = /^(\S+) +(\S+)$/.exec(request.headers.authorization ?? '') ?? [];
  return given.toLowerCase() === scheme ? value : undefined;
}

function secrets(summary: string): Attribute<Record<string, string>> {
  const is = (value: unknown): value is Record<string, string> =>
    isPlainObject(value) && Object.values(value).every((secret) => typeof secret === 'string' && secret !== '');
  return required(beanOf('a map from names to secrets that are not empty', is, summary));
}

const paths = withDefault('/**', pathPatterns('The paths that it protects.'));
const realm = withDefault('si-run', text('The realm that a refused client is told.'));

function guard(context: BuildContext, ...protection: Parameters<Access['protect']>): object {
  context.service(access).protect(...protection);
  return {};
}

export const accessClasses: readonly Builtin[] = [
  builtin('BasicAuthentication', {
    summary: 'Requires a user name and password on HTTP paths.',
    eager: true,
    properties: { paths, realm, users: secrets('The password of each user.') },
    create(values, context) {
      const owner = owners(Object.entries(values.users).map(([name, password]) => [name, `${name}:${password}`]));
      return guard(context, values.paths, `Basic realm=${JSON.stringify(values.realm)}, charset="UTF-8"`, (call) =>
        owner(Buffer.from(credentials(call, 'basic') ?? '', 'base64').toString()),
      );
    },
  }),
  builtin('BearerAuthentication', {
    summary: 'Requires a bearer token on HTTP paths.',
    eager: true,
    properties: { paths, realm, tokens: secrets('The token of each caller.') },
    create(values, context) {
      const owner = owners(Object.entries(values.tokens));
      return guard(context, values.paths, `Bearer realm=${JSON.stringify(values.realm)}`, (call) =>
        owner(credentials(call, 'bearer')),
      );
    },
  }),
  builtin('CustomAuthentication', {
    summary: 'Asks a bean who is calling on HTTP paths.',
    eager: true,
    properties: {
      paths,
      authenticator: required(
        bean('Its authenticate(request) gives the caller’s name or principal, or nothing to refuse.'),
      ),
      challenge: text('The WWW-Authenticate header of a refusal.'),
    },
    create(values, context) {
      const authenticate = chooseMethod(values.authenticator, undefined, undefined, ['authenticate']);
      return guard(context, values.paths, values.challenge, (call) => authenticate(new RequestEntity(call)));
    },
  }),
];
