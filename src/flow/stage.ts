import { type Options, type Step, STEPS } from './parts.js';

type Branch = string | ((flow: Stage) => unknown);
type Unwritten<S> = S extends Step ? Omit<S, 'method' | 'site' | 'options'> : never;

export function step(method: string, what: Unwritten<Step>, options: Options = {}): Step {
  return { ...what, method, options, site: new Error() };
}

export function callable(method: string, given: unknown): unknown {
  if (typeof given === 'function') return given;
  throw new TypeError(`${method}() takes a function; for a bean or an expression, name the element with via() or to()`);
}

function record(branch: Branch): Step[] {
  const steps: Step[] = [];
  if (typeof branch === 'string') new Stage(steps).toChannel(branch);
  else if (typeof branch === 'function') branch(new Stage(steps));
  else throw new TypeError('A branch is a function that is given a flow, or the name of a channel');
  return steps;
}

/** A point in a flow. `Flow` has its types. All the points of a flow share its steps, so any one stands for the whole. */
export class Stage {
  readonly [STEPS]: Step[];
  readonly #length: number;

  constructor(steps: Step[]) {
    this[STEPS] = steps;
    this.#length = steps.length;
  }

  transform(transformer: unknown, options?: Options): Stage {
    return this.#call('transform', 'int:transformer', transformer, options);
  }

  handle(service: unknown, options?: Options): Stage {
    return this.#call('handle', 'int:service-activator', service, options);
  }

  filter(test: unknown, options?: Options): Stage {
    return this.#call('filter', 'int:filter', test, options);
  }

  enrichHeaders(given: unknown, options?: Options): Stage {
    const calling = { ref: { headers: typeof given === 'function' ? given : () => given }, method: 'headers' };
    return this.#add(
      step('enrichHeaders', { kind: 'via', element: 'int:header-enricher' }, { ...options, ...calling }),
    );
  }

  split(splitter?: unknown, options?: Options): Stage {
    return this.#mayCall('split', 'int:splitter', splitter, options);
  }

  aggregate(combine?: unknown, options?: Options): Stage {
    return this.#mayCall('aggregate', 'int:aggregator', combine, options);
  }

  route(choose: unknown, given?: Readonly<Record<string, Branch>>, options?: Options): Stage {
    const branches = given && new Map(Object.entries(given).map(([key, branch]) => [key, record(branch)]));
    return this.#add(step('route', { kind: 'route', branches }, { ...options, ref: callable('route', choose) }));
  }

  publish(branches: readonly Branch[], options?: Options): Stage {
    return this.#add(step('publish', { kind: 'publish', branches: branches.map(record) }, options));
  }

  wireTap(branch: Branch): Stage {
    return this.#add(step('wireTap', { kind: 'tap', branches: [record(branch)] }));
  }

  channel(first: string | Options, second?: Options): Stage {
    const [name, options] = typeof first === 'string' ? [first, second] : [undefined, first ?? {}];
    return this.#add(step('channel', { kind: 'channel', name, declares: options !== undefined }, options));
  }

  via(element: string, options?: Options): Stage {
    return this.#add(step('via', { kind: 'via', element }, options));
  }

  to(element: string, options?: Options): Stage {
    return this.#add(step('to', { kind: 'to', element }, options));
  }

  toChannel(name: string): Stage {
    if (typeof name !== 'string') throw new TypeError('toChannel() takes the name of a channel');
    return this.#add(step('toChannel', { kind: 'exit', name, declares: false }));
  }

  as(): Stage {
    return this;
  }

  #call(method: string, element: string, given: unknown, options: Options | undefined): Stage {
    return this.#add(step(method, { kind: 'via', element }, { ...options, ref: callable(method, given) }));
  }

  #mayCall(method: string, element: string, given: unknown, options: Options | undefined): Stage {
    if (given !== undefined && typeof given !== 'object') return this.#call(method, element, given, options);
    return this.#add(step(method, { kind: 'via', element }, (given as Options | undefined) ?? options));
  }

  #add(next: Step): Stage {
    const steps = this[STEPS];
    if (steps.length > this.#length) {
      const taken = steps[this.#length]?.method;
      throw new TypeError(`This flow already goes on from here with ${taken}(); to do both, use publish()`);
    }
    steps.push(next);
    return new Stage(steps);
  }
}
