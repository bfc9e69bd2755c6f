import { createRequire } from 'node:module';
import type Pino from 'pino';
import { toText } from '../expression/index.js';
import type { Log, LogLevel } from '../messaging/log.js';
import { isSecretName, MASK, maskSecrets } from '../messaging/secrets.js';

export const LOG_FORMATS = ['json', 'pretty'] as const;
export type LogFormat = (typeof LOG_FORMATS)[number];

const LONGEST_PAYLOAD = 500;
const WARN = 40;
const COLOURS: Record<string, number> = { trace: 90, debug: 90, info: 32, warn: 33, error: 31, fatal: 31 };

/** Logs to standard error, synchronously, so that nothing is lost when the process exits. */
export function createLog(
  level: LogLevel,
  format: LogFormat = process.stderr.isTTY ? 'pretty' : 'json',
  worker?: number,
): Log {
  const pino = createRequire(import.meta.url)('pino') as typeof Pino;
  const stderr = pino.destination({ fd: 2, sync: true });
  const colour = process.stderr.isTTY && process.stderr.hasColors();
  return pino(
    {
      level,
      base: worker === undefined ? undefined : { worker, pid: process.pid },
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      hooks: {
        // The text of an error may quote a URL or a request. What a flow logs at a lower level is its own choice.
        logMethod([fields, text], write, weight) {
          const all = 'at' in (fields as object) ? fields : { ...placeIn(text), ...(fields as object) };
          write.call(this, all, weight >= WARN ? masked(text) : text);
        },
      },
      serializers: {
        stack: masked,
        cause: masked,
        payload: preview,
        payloads: (payloads: unknown[]) => payloads.map(preview),
      },
    },
    format === 'json' ? stderr : { write: (line: string) => stderr.write(prettyLine(line, colour)) },
  );
}

const LABEL = /(?<![\w-])([\w-]+)(?: "([^"]+)")? \(([^()\n]+:\d+:\d+)\)/;

/** A line names an element by its label, for people. This gives the first such as fields, for searching. */
function placeIn(text: unknown): object | undefined {
  const [, element, name = element, at] = LABEL.exec(String(text).slice(0, 1000)) ?? [];
  return at === undefined ? undefined : { [element === 'channel' ? 'channel' : 'endpoint']: name, at };
}

const masked = (text: string | undefined): string | undefined => text && maskSecrets(String(text));

/** Enough of a payload to recognise it, without its secrets. */
function preview(payload: unknown): string {
  let text: string;
  try {
    const mask = (key: string, value: unknown): unknown => {
      if (isSecretName(key)) return MASK;
      if (value instanceof Map) return Object.fromEntries(value);
      if (value instanceof Set) return [...value];
      return typeof value === 'bigint' ? String(value) : value;
    };
    const isData = typeof payload === 'object' && !(payload instanceof Uint8Array || payload instanceof Error);
    text = isData ? JSON.stringify(payload, mask) : toText(payload);
  } catch {
    text = '(cannot be shown)';
  }
  // Masked before the cut, which might part a password from the sign that it is one.
  const shown = maskSecrets(text.slice(0, 2 * LONGEST_PAYLOAD));
  return text.length > LONGEST_PAYLOAD ? `${shown.slice(0, LONGEST_PAYLOAD)}…` : shown;
}

function prettyLine(line: string, colour: boolean): string {
  const { time, level, msg, stack, ...fields } = JSON.parse(line) as Record<string, string>;
  // The text has said where already.
  if (msg?.includes(`(${fields.at})`)) for (const name of ['endpoint', 'channel', 'at']) delete fields[name];
  const paint = (code: number | undefined, text: string): string => (colour ? `\u001b[${code}m${text}\u001b[0m` : text);
  // A payload must not be able to move the cursor, or recolour the terminal.
  const safe = (text: string): string => text.replace(/[^\P{Cc}\n\t]/gu, '\ufffd');
  const details = Object.entries(fields).map(([name, value]) => ` ${name}=${JSON.stringify(value)}`);
  const clock = new Date(time ?? 0).toTimeString().slice(0, 8);
  const heading = `${paint(90, clock)} ${paint(COLOURS[level ?? ''], (level ?? '').toUpperCase().padEnd(5))}`;
  return `${heading} ${safe(msg ?? '')}${paint(90, details.join(''))}\n${stack === undefined ? '' : `${safe(stack)}\n`}`;
}
