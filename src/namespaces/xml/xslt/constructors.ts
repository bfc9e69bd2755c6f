// The instructions that make elements, attributes and other nodes.
import { commentNode } from '../../../protocols/xml/dom.js';
import { Document, Element, isText, Node, NODE, type Parent } from '../../../protocols/xml/index.js';
import { isName } from '../../../protocols/xml/names.js';
import { AXES } from '../xpath/axes.js';
import { namespaceOf } from '../xpath/compile.js';
import { type Compute, frameOf, type Instruction, XSL } from './model.js';
import { kindOf, type Place, tokens } from './place.js';
import { addAttribute, copyShallow } from './result.js';

/** Takes an element and its compiled content. */
export type Constructor = (place: Place, content: Instruction) => Instruction;

export function attributeSets(place: Place, list: string | undefined): Instruction {
  const names = tokens(list).map((name) => place.reference('attribute-set', name));
  return (context, out) => {
    const { run } = context.host;
    for (const name of names) {
      for (const set of run.program.attributeSets.get(name) ?? []) set({ ...context, host: frameOf(run) }, out);
    }
  };
}

/** The namespaces that an attribute of this name lists, here or further out. */
export function listedNamespaces(element: Element, attribute: string): Set<string> {
  const listed = new Set<string>();
  AXES['ancestor-or-self'](element, (each) => {
    if (!(each instanceof Element)) return true;
    for (const prefix of tokens(each.getAttributeNS(kindOf(each) === undefined ? XSL : null, attribute))) {
      listed.add(each.lookupNamespaceURI(prefix === '#default' ? null : prefix) ?? '');
    }
    return false;
  });
  return listed;
}

/** Java writes the attributes of a literal element first, unless more may come from elsewhere before its content. */
function mayCopyAttributes(place: Place): boolean {
  for (const part of place.content()) {
    const kind = kindOf(part) ?? 'text';
    if (/^(text|value-of|element|comment|number|processing-instruction)$/.test(kind)) return false;
    if (/^(apply-templates|call-template|copy|copy-of)$/.test(kind)) return true;
    if (/^(if|for-each|choose|when|otherwise)$/.test(kind) && mayCopyAttributes(place.child(part as Element)))
      return true;
  }
  return false;
}

export const literal: Constructor = (place, content) => {
  const { element } = place;
  const { aliases } = place.unit.program;
  const aliased = (node: Node): [name: string, uri: string | null] => {
    const alias = node === element || node.namespaceURI !== null ? aliases.get(node.namespaceURI ?? '') : undefined;
    return alias === undefined
      ? [node.nodeName, node.namespaceURI]
      : [`${alias[0]}${alias[0] && ':'}${node.localName}`, alias[1] || null];
  };
  const excluded = ['exclude-result-prefixes', 'extension-element-prefixes'].flatMap((name) => [
    ...listedNamespaces(element, name),
  ]);
  const kept = [...element.namespacesInScope()].filter(
    ([, uri]) => uri !== XSL && !excluded.includes(uri) && !aliases.has(uri),
  );
  const declared = kept.length === 0 ? undefined : new Map(kept);
  const [name, uri] = aliased(element);
  const setNames = element.getAttributeNS(XSL, 'use-attribute-sets');
  const sets = attributeSets(place, setNames);
  const attributesFirst = setNames === '' && !mayCopyAttributes(place);
  const attributes = element.attrs
    .filter(({ namespaceURI }) => namespaceURI !== XSL)
    .map((each) => [...aliased(each), place.template(each.textContent)] as const);
  return (context, out) => {
    const made = out.adopt(new Element(name, uri));
    made.declared = declared;
    made.attributesFirst = attributesFirst;
    sets(context, made);
    for (const [key, namespace, value] of attributes)
      made.put(new Node(NODE.attribute, key, value(context), namespace));
    content(context, made);
  };
};

function computedName(place: Place, takesDefault: boolean): Compute<[name: string, uri: string | null]> {
  const name = place.template(place.required('name'));
  const written = place.optional('namespace');
  const namespace = written === undefined ? undefined : place.template(written);
  const usual = takesDefault ? place.element.lookupNamespaceURI(null) : null;
  return (context) => {
    const qualified = name(context);
    if (!isName(qualified) || /^xmlns(:|$)/.test(qualified))
      throw place.error(`${JSON.stringify(qualified)} cannot be a name`);
    const uri = namespace === undefined ? (namespaceOf(qualified, place.names) ?? usual) : namespace(context) || null;
    return [uri === null ? qualified.replace(/.*:/, '') : qualified, uri];
  };
}

export function fragment(content: Instruction): Compute<Parent> {
  return (context) => {
    const holder = new Document();
    content(context, holder);
    return holder;
  };
}

function textOnly(place: Place, content: Instruction): Compute<string> {
  const make = fragment(content);
  return (context) => {
    const holder = make(context);
    if (!holder.kids.every(isText)) throw place.error('its content has to be text');
    return holder.textContent;
  };
}

export const CONSTRUCTORS: Record<string, Constructor> = {
  element(place, content) {
    const [name, sets] = [computedName(place, true), attributeSets(place, place.optional('use-attribute-sets'))];
    // Java makes up a prefix for a name that has a namespace and no prefix: once, or each time if it is computed.
    const isPrefixed = Boolean(place.optional('namespace'));
    const fixed = isPrefixed && !/[{:]/.test(place.required('name')) ? place.unit.program.prefixes++ : undefined;
    return (context, out) => {
      const [given, uri] = name(context);
      const prefix =
        isPrefixed && uri !== null && !given.includes(':') ? `ns${fixed ?? context.host.run.prefixes++}:` : '';
      const made = out.adopt(new Element(prefix + given, uri));
      sets(context, made);
      content(context, made);
    };
  },
  attribute(place, content) {
    const [name, value] = [computedName(place, false), textOnly(place, content)];
    return (context, out) => {
      const [qualified, uri] = name(context);
      addAttribute(out, new Node(NODE.attribute, qualified, value(context), uri));
    };
  },
  comment(place, content) {
    const text = textOnly(place, content);
    return (context, out) => void out.adopt(commentNode(text(context)));
  },
  'processing-instruction'(place, content) {
    const [name, text] = [place.template(place.required('name')), textOnly(place, content)];
    return (context, out) => {
      const target = name(context);
      if (!isName(target) || /:|^xml$/i.test(target)) throw place.error(`${JSON.stringify(target)} cannot be a name`);
      out.adopt(new Node(NODE.instruction, target, text(context)));
    };
  },
  copy(place, content) {
    const sets = attributeSets(place, place.optional('use-attribute-sets'));
    return (context, out) => {
      const copy = copyShallow(context.node, out);
      if (copy === undefined) return;
      if (copy !== out) sets(context, copy);
      content(context, copy);
    };
  },
};
