import { parseProperties } from '../../config/properties.js';
import { describe, isMap, isPlainObject, JavaType, toText } from '../../expression/index.js';
import { MessageChannel } from '../../messaging/channel.js';
import { IllegalArgumentException, MessagingException } from '../../messaging/exceptions.js';
import { explanation, toError } from '../../messaging/failures.js';
import type { Message } from '../../messaging/message.js';
import { after, type MaybePromise } from '../../messaging/pending.js';
import { Router } from '../../messaging/router.js';
import type { Runtime } from '../../messaging/runtime.js';

/** From a key to the name of its channel. */
export type Mappings = ReadonlyMap<string, string>;

/** Gives a key, a channel, several of them (a list, or text with commas), or nothing. */
export type ChooseKeys = (message: Message, mappings: Mappings) => MaybePromise<unknown>;

const DYNAMIC_NAMES_KEPT = 100;

/** A router that finds keys in a message, and turns each into a channel. */
export class MappingRouter extends Router {
  readonly operations = [
    'getChannelMappings',
    'setChannelMappings',
    'replaceChannelMappings',
    'setChannelMapping',
    'removeChannelMapping',
    'getDynamicChannelNames',
  ];
  resolutionRequired = true;
  /** Whether a key with no mapping is taken for a channel's name; by default, only if there is no default channel. */
  keyFallback: boolean | undefined;
  prefix = '';
  suffix = '';
  /** Replaced, never changed, so that a message under way sees one set of them. */
  #mappings: Mappings = new Map();
  readonly #dynamicNames = new Set<string>();

  /** @param checkKey Throws for a key that could never match. */
  constructor(
    label: string,
    runtime: Runtime,
    private readonly chooseKeys: ChooseKeys,
    private readonly checkKey?: (key: string) => unknown,
  ) {
    super(label, runtime);
  }

  getChannelMappings(): Record<string, string> {
    return Object.fromEntries(this.#mappings);
  }

  setChannelMappings(mappings: unknown): void {
    const entries = textEntries(mappings);
    for (const [key] of entries) this.checkKey?.(key);
    this.#mappings = new Map(entries);
  }

  replaceChannelMappings(mappings: unknown): void {
    this.setChannelMappings(new Map(textEntries(mappings).map(([key, name]) => [key.trim(), name.trim()])));
  }

  setChannelMapping(key: unknown, channelName: unknown): void {
    if (key == null || channelName == null) throw new IllegalArgumentException('a mapping needs a key and a channel');
    this.setChannelMappings(new Map(this.#mappings).set(toText(key), toText(channelName)));
  }

  removeChannelMapping(key: unknown): void {
    this.#mappings = new Map([...this.#mappings].filter(([each]) => each !== toText(key)));
  }

  /** The channels that it has reached by name, with no mapping. */
  getDynamicChannelNames(): string[] {
    return [...this.#dynamicNames];
  }

  protected targets(message: Message): MaybePromise<MessageChannel[]> {
    const mappings = this.#mappings;
    return after(this.chooseKeys(message, mappings), (keys) => this.#collect(keys, mappings, message, []));
  }

  #collect(key: unknown, mappings: Mappings, message: Message, found: MessageChannel[]): MessageChannel[] {
    if (typeof key === 'string') {
      if (!key.includes(',')) return this.#resolve(key, mappings, message, found);
      for (const each of key.split(',')) if (each.trim() !== '') this.#resolve(each.trim(), mappings, message, found);
    } else if (key instanceof MessageChannel) {
      found.push(key);
    } else if (Array.isArray(key) || key instanceof Set) {
      for (const each of key) this.#collect(each, mappings, message, found);
    } else if (isMap(key)) {
      throw new MessagingException(`it gave ${describe(key)}, which is neither a key nor a channel`);
    } else if (key != null) {
      this.#collect(key instanceof JavaType ? key.name : toText(key), mappings, message, found);
    }
    return found;
  }

  #resolve(key: string, mappings: Mappings, message: Message, found: MessageChannel[]): MessageChannel[] {
    const mapped = mappings.get(key);
    if (mapped === undefined && !(this.keyFallback ?? this.defaultChannel === undefined)) return found;
    const name = this.prefix + (mapped ?? key) + this.suffix;
    if (!this.resolutionRequired && this.runtime.findChannel(name) === undefined) return found;
    try {
      found.push(this.runtime.channel(name));
    } catch (error) {
      throw new MessagingException(`${this.label} failed: ${explanation(toError(error))}`, message, error);
    }
    if (mapped === undefined && !this.#dynamicNames.has(name)) {
      const [oldest] = this.#dynamicNames.add(name);
      if (this.#dynamicNames.size > DYNAMIC_NAMES_KEPT) this.#dynamicNames.delete(oldest as string);
    }
    return found;
  }
}

/** The entries of a map, or of `key=value` lines, as text. */
export function textEntries(value: unknown): [string, string][] {
  if (typeof value === 'string') return [...parseProperties(value)];
  if (!(value instanceof Map) && !isPlainObject(value)) {
    throw new IllegalArgumentException(`it was given ${describe(value)}, not a map`);
  }
  const entries = value instanceof Map ? [...value] : Object.entries(value);
  return entries.map(([key, each]) => [toText(key), toText(each ?? '')]);
}
