import { bean } from '../../config/kinds.js';
import { chooseMethod } from '../../container/build/methods.js';
import { after, type MaybePromise } from '../../messaging/pending.js';
import { loadXmlParser, type Node } from '../../protocols/xml/index.js';

export const converter = bean(
  'A bean whose convertToNode(payload) gives a node, or XML as text, for a payload that is neither.',
);

export type Convert = (payload: unknown) => MaybePromise<Node>;

/** The user's converter, if any, goes first; what it gives is then parsed as a payload would be. */
export async function converting(
  own?: unknown,
  methods = ['convertToNode', 'convertToDocument', 'convertToSource'],
): Promise<Convert> {
  const { toNode } = await loadXmlParser();
  if (own === undefined) return toNode;
  const convert = chooseMethod(own, undefined, undefined, methods);
  return (payload) => after(convert(payload), toNode);
}
