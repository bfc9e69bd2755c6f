export const LOG_LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

type Write = (fields: object, text: string) => void;

/** The part of pino that the runtime uses. */
export interface Log extends Record<Exclude<LogLevel, 'silent'>, Write> {
  /** Setting it takes effect at once. */
  level?: string;
  isLevelEnabled(level: string): boolean;
}
