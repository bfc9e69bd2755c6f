import { createRequire } from 'node:module';
import vm from 'node:vm';
import type { BuildContext } from '../../config/build-context.js';
import { type JavaType, toText } from '../../expression/index.js';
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
  if (type.exported !== undefined) return type.exported;
  function Class(...args: unknown[]): unknown {
    return type.construct(args);
  }
  return Object.setPrototypeOf(Class, type.statics) as unknown;
}

const MOST_SHAPES = 64;

/** Gives the function that runs a program. It is compiled once for each set of variable names. */
export function runner(
  { code, assigned }: Program,
  filename: string,
  lineOffset: number,
): (variables: Variables) => unknown {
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
      run = vm.compileFunction(`return ${code}`, parameters, { filename, lineOffset }) as () => unknown;
      if (compiled.size >= MOST_SHAPES) compiled.clear();
      compiled.set(shape, run);
    }
    return run(...Object.values(variables));
  };
}
