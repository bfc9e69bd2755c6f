import { toText } from '../../expression/index.js';

export interface Listed {
  readonly name: string;
  /** The directory as it was listed, and the name: what Spring's persistent filters use as the key. */
  readonly path: string;
  readonly type: 'file' | 'directory' | 'link' | 'other';
  readonly size: number;
  /** Milliseconds since 1970. */
  readonly modified: number;
  readonly permissions: string;
}

/** Such as `rw-r-----`. */
export function permissionText(mode: number): string {
  return [...'rwxrwxrwx'].map((letter, index) => (mode & (0o400 >> index) ? letter : '-')).join('');
}

/** An entry of a listing. It has what expressions read of Spring's `FileInfo`, of an `FTPFile` and of a `DirEntry`. */
export class RemoteFile {
  readonly filename: string;
  readonly size: number;
  readonly modified: number;
  readonly permissions: string;
  readonly directory: boolean;
  readonly link: boolean;
  readonly #listed: Listed;

  constructor(
    listed: Listed,
    readonly remoteDirectory: string | null = null,
  ) {
    this.#listed = listed;
    this.filename = listed.name;
    this.size = listed.size;
    this.modified = listed.modified;
    this.permissions = listed.permissions;
    this.directory = listed.type === 'directory';
    this.link = listed.type === 'link';
  }

  /** The same entry, as seen from a directory, which may be some levels above it. */
  seenFrom(remoteDirectory: string | null, name = this.filename): RemoteFile {
    return new RemoteFile({ ...this.#listed, name }, remoteDirectory);
  }

  get name(): string {
    return this.filename;
  }

  get path(): string {
    return this.#listed.path;
  }

  get longFilename(): string {
    return this.path;
  }

  get fileInfo(): this {
    return this;
  }

  get attributes(): this {
    return this;
  }

  get timestamp(): { timeInMillis: number; time: Date } {
    return { timeInMillis: this.modified, time: new Date(this.modified) };
  }

  get modifyTime(): { toMillis(): number } {
    return { toMillis: () => this.modified };
  }

  lastModified(): number {
    return this.modified;
  }

  isFile(): boolean {
    return this.#listed.type === 'file';
  }

  isRegularFile(): boolean {
    return this.isFile();
  }

  isDirectory(): boolean {
    return this.directory;
  }

  isLink(): boolean {
    return this.link;
  }

  isSymbolicLink(): boolean {
    return this.link;
  }

  toJson(): string {
    return JSON.stringify(this, [
      'directory',
      'filename',
      'link',
      'modified',
      'permissions',
      'remoteDirectory',
      'size',
    ]);
  }

  toString(): string {
    const { directory, link, size, modified, filename, remoteDirectory, permissions } = this;
    return (
      `FileInfo [isDirectory=${directory}, isLink=${link}, Size=${size}, ModifiedTime=${toText(new Date(modified))}, ` +
      `Filename=${filename}, RemoteDirectory=${remoteDirectory}, Permissions=${permissions}]`
    );
  }
}
