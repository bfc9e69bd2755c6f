import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { documentOf, loadXmlParser } from '../../protocols/xml/index.js';
import { type Evaluation, EVALUATIONS, XPathExpression } from './xpath-expression.js';

const TYPES = ['string', 'boolean', 'number', 'node', 'node_list', 'document_list'];
const MOST_REMEMBERED = 256;

/** `#xpath(payload, expression, type or node mapper)` */
export async function xpathFunction(): Promise<(payload: unknown, source: string, type?: unknown) => unknown> {
  const { toNode } = await loadXmlParser();
  const compiled = new Map<string, XPathExpression>();
  return (payload, source, type = 'string') => {
    if (compiled.size >= MOST_REMEMBERED) compiled.clear();
    const expression = compiled.get(source) ?? new XPathExpression(source);
    compiled.set(source, expression);
    const node = toNode(payload);
    if (typeof type !== 'string') return expression.evaluateAsObject(node, type);
    if (!TYPES.includes(type))
      throw new IllegalArgumentException(`#xpath gives one of ${TYPES.join(', ')}, not "${type}"`);
    if (type === 'document_list') return expression.evaluateAsNodeList(node).map((each) => documentOf(each));
    return expression[EVALUATIONS[`${type.toUpperCase()}_RESULT` as Evaluation]](node);
  };
}
