// Prometheus's text format.

export type Labels = Readonly<Record<string, string>>;

export interface Family {
  readonly type: 'counter' | 'gauge' | 'summary';
  readonly help: string;
}

export interface Sample<Name extends string = string> {
  readonly family: Name;
  readonly suffix?: '_count' | '_sum' | undefined;
  readonly labels: Labels;
  readonly value: number;
}

export const EXPOSITION_TYPE = 'text/plain; version=0.0.4; charset=utf-8';

const escaped = (text: string): string => text.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n');

/** A family with no samples is left out. */
export function exposition<Name extends string>(
  families: Readonly<Record<Name, Family>>,
  samples: readonly Sample<Name>[],
): string {
  const lines = new Map<string, string[]>();
  for (const { family, suffix = '', labels, value } of samples) {
    const { help, type } = families[family];
    if (!lines.has(family)) lines.set(family, [`# HELP ${family} ${help}`, `# TYPE ${family} ${type}`]);
    const pairs = Object.keys(labels)
      .sort()
      .map((name) => `${name}="${escaped(labels[name] as string)}"`);
    lines.get(family)?.push(`${family}${suffix}${pairs.length === 0 ? '' : `{${pairs.join()}}`} ${value}`);
  }
  return [...Object.keys(families).flatMap((name) => lines.get(name) ?? []), ''].join('\n');
}
