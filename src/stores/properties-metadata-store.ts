import { existsSync, mkdirSync, renameSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { readProperties } from '../config/properties.js';
import { SimpleMetadataStore } from './metadata-store.js';

/** Keeps its entries in a Java properties file, which is read at the start and written by `flush`. */
export class PropertiesPersistingMetadataStore extends SimpleMetadataStore {
  #changed = false;

  constructor(private readonly file: string) {
    super(new Map(existsSync(file) ? readProperties(file) : []));
    mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
  }

  override put(key: string, value: string): void {
    this.#changed = true;
    super.put(key, value);
  }

  override remove(key: string): string | null {
    this.#changed = true;
    return super.remove(key);
  }

  flush(): void {
    if (!this.#changed) return;
    const lines = Array.from(this.entries, ([key, value]) => `${escape(key)}=${escape(value)}\n`);
    // A crash in the middle of the write must not cost the entries that were already there.
    const temporary = `${this.file}.${process.pid}.writing`;
    writeFileSync(temporary, lines.join(''), { mode: 0o600, flush: true });
    renameSync(temporary, this.file);
    this.#changed = false;
  }
}

function escape(text: string): string {
  return text
    .replace(/[\\ =:#!]/g, '\\$&')
    .replace(/[^ -~]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
