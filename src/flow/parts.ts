// What the builder makes: plain data, of which the container makes the elements that XML would have given.

export type Options = Readonly<Record<string, unknown>>;

interface Written {
  /** The builder's method, for diagnostics. */
  readonly method: string;
  /** Its stack says where the call stands. */
  readonly site: Error;
  readonly options: Options;
}

/** `element` has its usual prefix, as in `int:filter`. */
export type Step = Written &
  (
    | { readonly kind: 'source' | 'via' | 'to' | 'define'; readonly element: string }
    | { readonly kind: 'channel' | 'exit'; readonly name: string | undefined; readonly declares: boolean }
    | { readonly kind: 'route'; readonly branches: ReadonlyMap<string, readonly Step[]> | undefined }
    | { readonly kind: 'publish' | 'tap'; readonly branches: readonly (readonly Step[])[] }
    | { readonly kind: 'bean'; readonly name: string; readonly value: unknown }
  );

/** Shared with other copies of si-run, since a package of flows may have its own. */
export const STEPS = Symbol.for('si-run steps');

/** The steps of a flow, from its first, or the one step of a declaration. */
export function stepsOf(part: unknown): readonly Step[] | undefined {
  return (part as { [STEPS]?: readonly Step[] } | null | undefined)?.[STEPS];
}

/** Each is told of every part that is begun, so that one which is never exported does not go unnoticed. */
export const observers = new Set<(steps: readonly Step[]) => void>();

export function begin(first: Step): Step[] {
  const steps = [first];
  for (const observe of observers) observe(steps);
  return steps;
}
