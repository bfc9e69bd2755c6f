// An element that cannot be checked still sends and consumes. What is known of it keeps warnings silent, and pictures whole.
import { Definition } from './definition.js';
import { element } from './element.js';
import { patternInName } from './flow.js';
import { attributeOf, type XmlElement } from './xml.js';

/** The values of all its attributes and its text, and those of everything inside it. */
export function textsOf({ attributes, children, text }: XmlElement): string[] {
  return [...attributes.map(({ value }) => value), text, ...children.flatMap(textsOf)];
}

/** A definition that is never built, with the channels that Spring's conventions give an element of this name. */
export function sketch(xml: XmlElement): Definition {
  const pattern = xml.name.endsWith('channel') ? 'channel' : patternInName(xml.name);
  const outbound = pattern?.startsWith('outbound') === true;
  const flow = { pattern, output: outbound ? 'reply-channel' : 'output-channel' };
  const definition = new Definition(element(xml.name, { summary: '', attributes: {}, flow }), xml.position);
  definition.unchecked.push(...textsOf(xml));
  const id = attributeOf(xml, 'id');
  const namesChannel = pattern?.endsWith('adapter') && attributeOf(xml, 'channel') === undefined;
  if (id !== undefined && !namesChannel) definition.names.push(id.value);
  const taken = outbound ? ['request-channel', 'channel', 'id'] : ['input-channel'];
  for (const each of [xml, ...xml.children]) {
    for (const { name: attribute, value: name, position } of each.attributes) {
      if (!/(^|-)channel$/.test(attribute) && !(attribute === 'id' && each === xml && namesChannel)) continue;
      const creates = each === xml && taken.includes(attribute);
      const direction = creates || (attribute === 'reply-channel' && !outbound) ? 'input' : 'output';
      definition.need({ kind: 'channel', name, direction, creates }, position, attribute);
    }
  }
  return definition;
}
