import path from 'node:path';
import { noEffect, required } from '../../config/attribute.js';
import { Problem } from '../../config/diagnostics.js';
import { element, many } from '../../config/element.js';
import { bean, expression, list, resource, text, verbatim } from '../../config/kinds.js';
import type { Inputs } from '../../config/inputs.js';
import { displayPath } from '../../config/source.js';
import { consumer } from '../../container/build/consumer.js';
import { transforming } from '../../container/build/transforming.js';
import { File, toText } from '../../expression/index.js';
import { toError } from '../../messaging/failures.js';
import type { Message } from '../../messaging/message.js';
import { matchesPattern } from '../../messaging/patterns.js';
import { after, attempt, inTurn, type MaybePromise } from '../../messaging/pending.js';
import {
  Document,
  documentOf,
  DOMResult,
  isText,
  loadXmlParser,
  Node,
  serializeXml,
  StringResult,
} from '../../protocols/xml/index.js';
import { isBlank } from '../../protocols/xml/names.js';
import { converting } from './converter.js';
import { outputOptions } from './output.js';
import { resultAttributes, resultsOf } from './results.js';
import { inOrder } from './xpath/axes.js';
import type { Value } from './xpath/values.js';
import { type Parameters, type Program, TransformerException } from './xslt/model.js';
import { compileStylesheet, type ReadDocument } from './xslt/stylesheet.js';
import { transform } from './xslt/transformation.js';

const xsltParam = element('xslt-param', {
  summary: 'Sets a parameter of the stylesheet.',
  attributes: {
    name: required(text('The name of the parameter.')),
    value: verbatim('Its value, as text.'),
    expression: expression(
      'Its value, evaluated on the message. If that fails, the stylesheet’s default is used, with a warning.',
    ),
  },
  oneOf: [['value', 'expression']],
});

export const xsltTransformer = consumer('xslt-transformer', {
  summary:
    'Applies an XSLT 1.0 stylesheet. Text gives text and a document gives a document, unless a kind of result is asked for.',
  advised: true,
  attributes: {
    'xsl-resource': resource('The stylesheet.'),
    'xsl-templates': bean('A bean that is the stylesheet, as text, a document or a File.'),
    'xslt-param-headers': list('The headers that become parameters; * is a wildcard.'),
    ...resultAttributes,
    'source-factory': bean(
      'A bean whose createSource(payload) gives XML, for a payload that is not text or a document.',
    ),
    'transformer-factory-class': noEffect(
      'It names a Java engine. There is one here, and it refuses what is not XSLT 1.0.',
    ),
  },
  children: { parameters: many(xsltParam) },
  oneOf: [['xsl-resource', 'xsl-templates']],
  exclusive: [['result-type', 'result-factory']],
  async link(definition, { resources, diagnostics }) {
    const location = definition.parsed('xsl-resource');
    const [file] =
      typeof location === 'string'
        ? (diagnostics.guard(definition.position, () => resources.findAll(location)) ?? [])
        : [];
    if (file === undefined) return;
    const read = await reader(resources.inputs);
    diagnostics.guard(definition.at('xsl-resource'), () => compiled(file, read));
  },
  async handler(values, handling, { runtime: { log }, resources }) {
    const given = values['xsl-resource'] === undefined ? values['xsl-templates'] : new File(values['xsl-resource']);
    const file = given instanceof File ? given.absolutePath : path.join(resources.roots[0] ?? '.', 'xsl-templates');
    const read = await reader(resources.inputs, (wanted) => (wanted === file ? given : new File(wanted)));
    const program = compiled(file, read);
    const surroundings = { read, message: (said: string) => log.warn({}, `${handling.label}: ${said}`) };
    const [parse, convert] = [await converting(), await converting(values['source-factory'], ['createSource'])];
    const { type, finish } = resultsOf(values);

    const parametersOf = (message: Message): MaybePromise<Parameters> => {
      const parameters = new Map<string, Value>();
      const set = (name: string, value: unknown): unknown => parameters.set(name, toValue(value));
      const done = inTurn(values.parameters, ({ name, value, expression: evaluate }) =>
        attempt(
          () => after(value ?? evaluate?.(message), (result) => set(name, result)),
          (error) =>
            log.warn(
              { messageId: message.id },
              `${handling.label} left out the parameter "${name}": ${toError(error).message}`,
            ),
        ),
      );
      return after(done, () => {
        for (const pattern of values['xslt-param-headers'] ?? []) {
          for (const [name, value] of Object.entries(message.headers))
            if (matchesPattern(pattern, name)) set(name, value);
        }
        return parameters;
      });
    };
    const deliver = (result: Document, payload: unknown): unknown => {
      if (type === undefined && typeof payload === 'string') return written(result, program);
      if (type === undefined && payload instanceof Document) return whole(result);
      const isWritten =
        type === 'StringResult' || (values['result-factory'] === undefined && program.output.get('method') === 'text');
      return finish(isWritten ? new StringResult(written(result, program)) : new DOMResult(whole(result)));
    };
    return transforming(handling, (message) => {
      const { payload } = message;
      const source = typeof payload === 'string' || payload instanceof Document ? parse(payload) : convert(payload);
      return after(source, (node) =>
        after(parametersOf(message), (parameters) =>
          deliver(transform(program, documentOf(node, true), parameters, surroundings), payload),
        ),
      );
    });
  },
});

async function reader(inputs: Inputs, contentOf = (file: string): unknown => new File(file)): Promise<ReadDocument> {
  const { toDocument } = await loadXmlParser();
  return (file) => {
    inputs.file(file);
    try {
      return toDocument(contentOf(file));
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      throw new TransformerException(`${displayPath(file)}: ${code === 'ENOENT' ? 'there is no such file' : message}`);
    }
  };
}

function compiled(file: string, read: ReadDocument): Program {
  try {
    return compileStylesheet(file, read);
  } catch (error) {
    if (!(error instanceof TransformerException)) throw error;
    throw new Problem('SI1011', error.message, 'Correct the stylesheet; it has to be XSLT 1.0.');
  }
}

function toValue(value: unknown): Value {
  if (value == null) throw new TransformerException('its value is null');
  if (typeof value === 'number' || typeof value === 'boolean') return value;
  const nodes: unknown[] = Array.isArray(value) ? value : [value];
  return nodes.length > 0 && nodes.every((each) => each instanceof Node) ? inOrder(nodes) : toText(value);
}

function written(result: Document, { output, cdataElements }: Program): string {
  const root = result.documentElement;
  const method =
    output.get('method') ?? (root?.namespaceURI === null && /^html$/i.test(root.nodeName) ? 'html' : 'xml');
  const properties = new Map(output).set('method', method);
  // Java heeds the amount only if the stylesheet names its method.
  if (!output.has('method')) properties.delete('indent-amount');
  const options = outputOptions(properties);
  return serializeXml(result, {
    ...options,
    standalone: options.standalone ?? null,
    cdataElements,
    keepAttributeOrder: true,
  });
}

/** A result tree may be any mix of text and elements, which a document cannot hold. */
function whole(result: Document): Document {
  for (const kid of [...result.kids]) if (isText(kid) && isBlank(kid.textContent)) result.removeChild(kid);
  if (result.children.length <= 1 && !result.kids.some(isText)) return result;
  throw new TransformerException(
    'the result is not one element, so it cannot be a document; set result-type="StringResult"',
  );
}
