// What still keeps a scaffolded context from running, and what to do about each.
import type { Code } from '../config/codes.js';
import type { Diagnostic } from '../config/diagnostics.js';
import { formatPosition } from '../config/source.js';
import { maskSecrets } from '../messaging/secrets.js';
import { isLibraryClass, type Survey, within } from './survey.js';

const SECTIONS: Record<string, readonly Code[]> = {
  'Namespaces that are not offered': [],
  'Elements and attributes that are refused': ['SI2007'],
  'Classes that are not built in': ['SI3001'],
  'Modules that lack what the context needs': ['SI3002', 'SI3003', 'SI3004', 'SI5120'],
  'Files that are missing': ['SI1007'],
  'Properties that have no value': ['SI1010'],
  'Names that nothing declares': ['SI2004', 'SI2009'],
  'Other mistakes': [],
};
const TITLES = Object.keys(SECTIONS);

const byHandler = (client: string): string =>
  `Use ${client} in a handler, behind an <int:inbound-channel-adapter>, <int:outbound-channel-adapter> or <int:service-activator>.`;

/** By the last part of the namespace's URI. */
const INSTEAD: Partial<Record<string, string>> = {
  mvc: 'HTTP endpoints need no dispatcher: remove it, and use <int-http:inbound-gateway> for each controller.',
  security: 'Guard HTTP endpoints as docs/http-inbound.md describes.',
  groovy: 'Rewrite the script as an expression or a handler.',
  lang: 'Rewrite the script as a module, and name it in <bean class>.',
  jpa: byHandler('pg or mysql2'),
  amqp: byHandler('amqplib'),
  rabbit: byHandler('amqplib'),
  jms: byHandler('rhea'),
  ftp: byHandler('basic-ftp'),
  sftp: byHandler('ssh2'),
  mail: byHandler('nodemailer or imapflow'),
  ip: byHandler('node:net or node:dgram'),
};

interface Finding {
  readonly title: string;
  readonly message: string;
  readonly fix: string;
  readonly places: Set<string>;
}

/** One entry for each distinct problem, however many places have it. Empty if there is none. */
export function obstacles(context: Survey, more: readonly Diagnostic[]): string[] {
  const offered = new Set(context.vocabulary.entries.map(({ uri }) => uri));
  const foreign = new Map(
    context.elements
      .flatMap((each) => [...within(each)])
      .filter(({ namespace }) => namespace !== '' && !offered.has(namespace))
      .map(({ position, namespace }) => [formatPosition(position), namespace]),
  );
  const findings = new Map<string, Finding>();
  const isObstacle = ({ severity, code }: Diagnostic): boolean =>
    severity === 'error' || Object.values(SECTIONS).some((codes) => codes.includes(code));
  for (const diagnostic of [...context.diagnostics, ...more].filter(isObstacle)) {
    const where = formatPosition(diagnostic.position);
    const finding = findings.get(diagnostic.message) ?? describe(diagnostic, foreign.get(where));
    finding.places.add(where);
    findings.set(diagnostic.message, finding);
  }
  return TITLES.flatMap((title) => {
    const entries = [...findings.values()].filter((each) => each.title === title);
    const lines = entries.flatMap(({ message, fix, places }) => {
      const [first] = places;
      const others = places.size > 1 ? ` (and ${places.size - 1} more)` : '';
      return [`  ${first}${others}: ${maskSecrets(message)}`, `    ${fix}`];
    });
    return lines.length === 0 ? [] : ['', `${title}:`, ...lines];
  });
}

function describe({ code, message, fix }: Diagnostic, namespace: string | undefined): Finding {
  const finding = { message, fix: fix.split('\n')[0] ?? '', places: new Set<string>() };
  if (code === 'SI2001' && namespace !== undefined) {
    const instead = INSTEAD[namespace.split('/').at(-1) ?? ''] ?? byHandler('a Node client');
    return { ...finding, title: TITLES[0] as string, fix: fix.startsWith('Did you mean') ? fix : instead };
  }
  const title = TITLES.find((each) => SECTIONS[each]?.includes(code)) ?? (TITLES.at(-1) as string);
  const name = /"(.*)"/.exec(message)?.[1] ?? '';
  if (code === 'SI3001' && isLibraryClass(name)) {
    const module = `${name.replaceAll('.', '/')}.ts`;
    const instead = `Remove it if only Java needed it, use a class of docs/reference, or write ${module} to stand in for it.`;
    return { ...finding, title, message: `the library class "${name}" is not built in`, fix: instead };
  }
  if (code === 'SI2009' && !fix.startsWith('Did you mean')) {
    return { ...finding, title, fix: 'If another context file declares it, name that file too. Otherwise declare it.' };
  }
  return { ...finding, title };
}
