import * as api from '../../../src/index.ts';

export const SCAN = '<context:component-scan base-package="app"/><int:annotation-config/>';

export const queues = (...ids) => ids.map((id) => `<int:channel id="${id}"><int:queue/></int:channel>`).join('');

/** A module whose first line imports the decorators that it uses. */
export function withImports(source) {
  const used = new Set(Array.from(source.matchAll(/@(\w+)/g), ([, name]) => name).filter((name) => name in api));
  return `import { ${[...used].join(', ')} } from 'si-run';${source}`;
}

/** The options for a context whose package "app" has one module. */
export const app = (source, files = {}) => ({ files: { 'app/Shop.ts': withImports(source), ...files } });
