import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import vm from 'node:vm';
import type { BuildContext } from '../../config/build-context.js';
import { callMethod, type JavaType, readProperty, toText } from '../../expression/index.js';
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { isVariableName, type Program } from './compile.js';

export type Variables = Readonly<Record<string, unknown>>;

/** The class names in a script's `Java.type('…')` calls. */
export function typesNamed(source: string): string[] {
  return Array.from(source.matchAll(/\bJava\.type\(\s*(['"])([^'"]+)\1\s*\)/g), (match) => match[2] as string);
}

/** What every script sees besides its variables. `file` is where its `require` starts from. */
export function scriptGlobals(file: string, context: BuildContext): Variables {
  const load = createRequire(file);
  return {
    Java: { type: (name: string) => asClass(context.type(name)) },
    print: (...values: unknown[]) => void process.stdout.write(`${values.map(toText).join(' ')}\n`),
    require: (name: string): unknown =>
      name === 'si-run' ? Reflect.get(globalThis, Symbol.for('si-run')) : load(name),
  };
}

function asClass(type: JavaType): unknown {
  if (type.methods === undefined && type.exported !== undefined) return type.exported;
  function Class(...args: unknown[]): unknown {
    return type.construct(args);
  }
  return new Proxy(Class, {
    get(target, name) {
      if (typeof name !== 'string' || name === 'prototype' || name === 'then')
        return Reflect.get(target, name) as unknown;
      return Object.hasOwn(type.statics, name)
        ? readProperty(type, name)
        : (...args: unknown[]) => callMethod(type, name, args);
    },
  });
}

const MOST_SHAPES = 64;

/** Gives the function that runs a program. It is compiled once for each set of variable names. */
export function runner(
  { code, needsEval, assigned }: Program,
  filename: string,
  lineOffset: number,
): (variables: Variables) => unknown {
  // Only eval knows the value of a last statement. What it is given is configuration, never a message.
  const placed = `${'\n'.repeat(lineOffset)}${code}\n//# sourceURL=${pathToFileURL(filename).href}`;
  const body = needsEval ? `return (() => eval(${JSON.stringify(placed)}))()` : code;
  const compiled = new Map<string, (...values: unknown[]) => unknown>();
  return (variables) => {
    const names = Object.keys(variables);
    const shape = names.join('\0');
    let run = compiled.get(shape);
    if (run === undefined) {
      // A generator may take names from a message, and they are about to become source code.
      const bad = names.find((name) => !isVariableName(name));
      if (bad !== undefined) throw new IllegalArgumentException(`"${bad}" cannot be the name of a script variable`);
      const parameters = [...new Set([...names, ...assigned])];
      run = vm.compileFunction(body, parameters, { filename, lineOffset }) as () => unknown;
      if (compiled.size >= MOST_SHAPES) compiled.clear();
      compiled.set(shape, run);
    }
    return run(...Object.values(variables));
  };
}
