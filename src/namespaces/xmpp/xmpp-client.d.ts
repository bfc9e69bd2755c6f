// As much of @xmpp/client as is used here. The package has no types.
declare module '@xmpp/client' {
  import type { EventEmitter } from 'node:events';

  export interface Element {
    readonly name: string;
    readonly attrs: Readonly<Record<string, string | undefined>>;
    getName(): string;
    getNS(): string | undefined;
    getText(): string;
    getChild(name: string, uri?: string): Element | undefined;
    getChildren(name: string, uri?: string): Element[];
    getChildElements(): Element[];
    getChildText(name: string, uri?: string): string | null;
    remove(name: string, uri?: string): void;
    toString(): string;
  }

  export interface Client extends EventEmitter {
    readonly reconnect: { stop(): void };
    readonly saslFactory: { readonly _mechs: { name: string; mech: unknown }[] };
    readonly iqCallee: {
      set(uri: string, name: string, handle: (context: { stanza: Element; element: Element }) => unknown): void;
    };
    _findTransport(service: string): { prototype: { Parser: unknown } };
    _attachSocket(socket: EventEmitter): void;
    open(options: { domain: string }): Promise<unknown>;
  }

  export function client(options: object): Client;
}
