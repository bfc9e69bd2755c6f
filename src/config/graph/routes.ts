import type { Node as Syntax, ParsedExpression } from '../../expression/ast.js';
import type { Definition } from '../definition.js';

export interface Routes {
  /** The channel names that are written out in its expression. */
  readonly names: readonly string[];
  /** Whether it finds other names as it runs. */
  readonly open: boolean;
}

/** The key of a `<mapping>`, or the test of a `<recipient>`. */
function routeKey(child: Definition): string | undefined {
  return [...child.settings].find(([name]) => name !== 'channel')?.[1].text;
}

/** Where a router sends, besides the channels that its attributes and children name. */
export function routesOf(router: Definition): Routes {
  // With a default channel, a key that has no mapping is not tried as a name.
  if (router.has('default-output-channel')) return { names: [], open: false };
  const keys = new Set([...router.walk()].filter((each) => each !== router && each.has('channel')).map(routeKey));
  const root = (router.parsed('expression') as Partial<ParsedExpression> | undefined)?.root;
  const results = root === undefined ? [undefined] : resultsOf(root);
  const names = results.flatMap((text) => text?.split(',') ?? []).map((name) => name.trim());
  return {
    names: [...new Set(names)].filter((name) => name !== '' && !keys.has(name)),
    open: keys.size === 0 && results.includes(undefined),
  };
}

/** Each text that an expression can give, and undefined for whatever it computes. */
function resultsOf(node: Syntax): (string | undefined)[] {
  switch (node.kind) {
    case 'literal':
      return typeof node.value === 'string' ? [node.value] : [];
    case 'ternary':
      return [node.yes, node.no].flatMap(resultsOf);
    case 'elvis':
      return [node.left, node.right].flatMap(resultsOf);
    case 'list':
      return node.items.flatMap(resultsOf);
    case 'bean':
      return [];
    default:
      return [undefined];
  }
}
