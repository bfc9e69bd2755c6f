import { compileExpression, findJavaType, parseExpression } from '../../src/expression/index.ts';
import { message } from '../../src/messaging/message.ts';

export function compile(text, { beans = {}, types = {} } = {}) {
  const environment = { bean: (name) => beans[name], type: (name) => types[name] ?? findJavaType(name) };
  return compileExpression(parseExpression(text), environment);
}

export function evaluate(text, { payload = '', headers, variables, ...names } = {}) {
  return compile(text, names)(message(payload, headers), variables);
}
