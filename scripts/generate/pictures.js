import path from 'node:path';
import { toSvg } from '../../src/config/graph/draw/svg.ts';
import { pictureOf } from '../../src/config/graph/picture.ts';
import { readGraph } from '../../src/container/context.ts';

export async function pictures(root) {
  const { graph, blueprint } = await readGraph([path.join(root, 'config-samples/coffee-shop/context.xml')], {
    env: {},
  });
  const { nodes, edges } = pictureOf(graph, blueprint);
  // Without their places, the picture does not depend on the working directory or on the sample's comments.
  const placeless = nodes.map((node) => ({ ...node, file: undefined }));
  return [['docs/images/coffee-shop.svg', toSvg({ nodes: placeless, edges })]];
}
