import type { Readable, Writable } from 'node:stream';

/** What decides how the files of a context are read. */
export interface LoadOptions {
  /** `-D` properties. */
  readonly defines?: Readonly<Record<string, string>>;
  readonly profiles?: readonly string[];
  /** Roots after the folders of the context files. */
  readonly classpath?: readonly string[];
  /** The environment; by default the process's. */
  readonly env?: Readonly<Record<string, string | undefined>>;
}

/** What a running context takes from its surroundings. */
export interface RunOptions extends LoadOptions {
  readonly port?: number;
  readonly host?: string;
  readonly basePath?: string;
  /** By default the process's own. */
  readonly stdin?: Readable;
  readonly stdout?: Writable;
  readonly stderr?: Writable;
}
