// Evaluates a case of a *.expressions.json on si-run, as the referee's Expressions.java does on Spring.
import {
  compileExpression,
  ExpressionSyntaxError,
  findJavaType,
  JavaType,
  parseExpression,
} from '../../../src/expression/index.ts';
import { message } from '../../../src/messaging/message.ts';
import { Parcel } from '../fixtures/Parcel.ts';
import { Size } from '../fixtures/Size.ts';
import { input, outputs } from '../values.js';

const FIXTURES = new Map(
  Object.entries({ Parcel, Size }).map(([name, each]) => [`fixtures.${name}`, JavaType.of(`fixtures.${name}`, each)]),
);

function type(name) {
  const found = findJavaType(name) ?? FIXTURES.get(name);
  if (found === undefined) throw new Error(`There is no type ${name}`);
  return found;
}

/** The referee runs in UTC. */
function inUtc(work) {
  const zone = process.env.TZ;
  process.env.TZ = 'UTC';
  try {
    return work();
  } finally {
    if (zone === undefined) delete process.env.TZ;
    else process.env.TZ = zone;
  }
}

export function replay(suite, { expression, payload = '', headers }) {
  let parsed;
  try {
    parsed = parseExpression(expression);
  } catch (error) {
    if (error instanceof ExpressionSyntaxError) return { parses: false };
    throw error;
  }
  const evaluate = compileExpression(parsed, { type });
  return inUtc(() => {
    try {
      return { value: outputs()(evaluate(message(input(payload), input(headers)))) };
    } catch (error) {
      return { threw: outputs()(error) };
    }
  });
}
