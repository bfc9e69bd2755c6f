// `view-name` and `view-expression`: a bean renders the reply, in place of a converter.
import type { BuildContext } from '../../../config/build-context.js';
import type { Definition } from '../../../config/definition.js';
import type { Linker } from '../../../config/element.js';
import { chooseMethod, hasMethod } from '../../../container/build/methods.js';
import { describe } from '../../../expression/index.js';
import { IllegalStateException } from '../../../messaging/exceptions.js';
import { Message, message } from '../../../messaging/message.js';
import { ResponseEntity } from '../entity.js';
import { HttpHeaders } from '../headers.js';
import { HttpStatus } from '../status.js';
import type { RequestEntity } from './request-entity.js';

export type Model = Readonly<Record<string, unknown>>;

/** Gives the body, or a message or response entity that has headers for it too. */
export type View = (model: Model, request: RequestEntity) => unknown;

const REDIRECT = 'redirect:';
export const VIEW_RESOLVER = 'view resolver';

/** Names are often written as paths. */
const viewBeanName = (viewName: string): string => viewName.replace(/^\//, '');

export const isView = (bean: unknown): bean is { render: View } => hasMethod(bean, 'render');

function viewBean(viewName: string, declared: (name: string) => unknown): string | undefined {
  return [viewName, viewBeanName(viewName)].find(declared);
}

export function linkView(definition: Definition, linker: Linker): void {
  const name = definition.parsed('view-name');
  if (typeof name !== 'string' || name.startsWith(REDIRECT)) return;
  const resolves = linker.definitions.some((each) => /ViewResolver$/.test(each.text('class') ?? ''));
  const found = viewBean(name, (each) => linker.find(each)) ?? (resolves ? undefined : viewBeanName(name));
  if (found !== undefined) definition.need({ kind: 'bean', name: found }, definition.at('view-name'));
}

/** The bean that `view-name` names, if it is not left to a resolver. */
export async function namedView(viewName: string, context: BuildContext): Promise<View | undefined> {
  const { definition } = context;
  const name = viewBean(viewName, (each) =>
    definition.needs.some((need) => need.kind === 'bean' && need.name === each),
  );
  return name === undefined
    ? undefined
    : chooseMethod(await context.bean(name), undefined, definition.at('view-name'), ['render']);
}

/** Takes a view or its name. Only a bean with a `render` method counts, since the name may come from a message. */
export async function findView(target: unknown, context: BuildContext): Promise<View> {
  if (typeof target === 'string' && target.startsWith(REDIRECT)) {
    const headers = HttpHeaders.fromRaw(['Location', target.slice(REDIRECT.length)]);
    return () => new ResponseEntity(HttpStatus.of(302), null, headers);
  }
  const resolver = (): unknown => [...context.beans()].find(([{ kind }]) => kind === VIEW_RESOLVER)?.[1];
  const name = typeof target === 'string' ? viewBean(target, (each) => context.find(each)) : undefined;
  const bean = typeof target !== 'string' ? target : name === undefined ? resolver() : await context.bean(name);
  if (isView(bean)) return (model, request) => bean.render(model, request);
  const what = typeof target === 'string' ? JSON.stringify(target) : describe(target);
  throw new IllegalStateException(
    `${context.definition.label} has no view for ${what}: a view is a bean with a render method`,
  );
}

/** The reply's headers with what the view gave. The type is the view's to say, and is HTML for text. */
export function rendered(output: unknown, reply: Message | undefined): Message {
  const view = output instanceof Message ? output : message(output ?? '');
  const contentType = typeof view.payload === 'string' ? 'text/html;charset=UTF-8' : null;
  return message(view.payload, { ...reply?.shared, contentType, ...view.shared });
}
