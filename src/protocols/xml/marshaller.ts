import type { Attribute } from '../../config/attribute.js';
import { beanOf } from '../../config/kinds.js';
import { hasMethod } from '../../container/build/methods.js';
import { RuntimeException } from '../../messaging/exceptions.js';
import type { MaybePromise } from '../../messaging/pending.js';
import type { Node } from './dom.js';
import type { OutputOptions } from './serialize.js';

export interface Marshaller {
  /** Gives a node, or the XML as text or bytes: whatever `toNode` takes. */
  marshal(value: unknown): MaybePromise<unknown>;
  /** How its nodes are written as text. */
  readonly output?: OutputOptions;
}

export interface Unmarshaller {
  /** @param node A document, or an element of one. */
  unmarshal(node: Node): MaybePromise<unknown>;
}

export class MarshallingFailureException extends RuntimeException {
  static override readonly javaName: string = 'org.springframework.oxm.MarshallingFailureException';
}

export class UnmarshallingFailureException extends RuntimeException {
  static override readonly javaName: string = 'org.springframework.oxm.UnmarshallingFailureException';
}

export const isMarshaller = (bean: unknown): bean is Marshaller => hasMethod(bean, 'marshal');
export const isUnmarshaller = (bean: unknown): bean is Unmarshaller => hasMethod(bean, 'unmarshal');

export function marshaller(summary: string): Attribute<Marshaller | undefined> {
  return beanOf('a bean with a marshal method', isMarshaller, summary);
}

export function unmarshaller(summary: string): Attribute<Unmarshaller | undefined> {
  return beanOf('a bean with an unmarshal method', isUnmarshaller, summary);
}
