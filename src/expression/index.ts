// What the other layers may use of expressions and the Java library.
export type { ParsedExpression } from './ast.js';
export { compileExpression, type Environment, type Expression, type Variables } from './compile.js';
export { ExpressionSyntaxError, SpelEvaluationException } from './errors.js';
export { File } from './java/file.js';
export { toText } from './java/to-text.js';
export { describe, isPlainObject, JavaType } from './java/type.js';
export { findJavaType } from './java/types.js';
export { callMethod, readProperty, writeProperty } from './members.js';
export { compare, equals, toBoolean } from './operators.js';
export { parseExpression } from './parser.js';
export { parseTemplate, type Template } from './template.js';
