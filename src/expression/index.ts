// What the other layers may use of expressions and the Java library.
export type { ParsedExpression } from './ast.js';
export type { Accessor, Accessors, Environment, Variables } from './compile/code.js';
export { compileExpression, type Expression } from './compile/expression.js';
export { ExpressionSyntaxError, SpelEvaluationException } from './errors.js';
export { toBoolean } from './java/conversions.js';
export { describe, isMap, isPlainObject } from './java/describe.js';
export { FileNotFoundException, NumberFormatException, SecurityException } from './java/exceptions.js';
export { File } from './java/file.js';
export { javaRegex } from './java/regex.js';
export { toText } from './java/to-text.js';
export { JavaType } from './java/type.js';
export { findJavaType, typeOf } from './java/types.js';
export { callMethod } from './methods.js';
export { compare, equals } from './operators.js';
export { parseExpression } from './parser.js';
export { readProperty, writeProperty } from './properties.js';
export { parseTemplate, type Template } from './template.js';
