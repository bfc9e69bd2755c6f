import { Graph, layout } from '@dagrejs/dagre';
import type { Picture, PictureEdge, PictureNode } from '../picture.js';
import { isMain } from './captions.js';

export interface Point {
  x: number;
  y: number;
}

export interface Size {
  width: number;
  height: number;
}

/** Positions are those of centres. */
export interface Placed extends Size {
  readonly nodes: (Point & Size & { node: PictureNode })[];
  readonly edges: (Partial<Point> & Size & { edge: PictureEdge; points: Point[] })[];
}

export interface Measures {
  node(node: PictureNode): Size;
  label(edge: PictureEdge): Size;
}

const GAP = 56;
const LABEL_ROW = 40;
const PORT_SPACING = 18;
/** An arrowhead needs a straight piece under it. */
const ARROW = 7;
const NARROWEST_PAGE = 1100;

/** Lays out each separate flow by itself, downwards, and sets the flows in rows so that the page stays compact. */
export function place(picture: Picture, measures: Measures): Size & { flows: (Placed & Point)[] } {
  const flows = separate(picture)
    .map((each) => placeFlow(each, measures))
    .sort((a, b) => b.height - a.height);
  const area = flows.reduce((sum, { width, height }) => sum + (width + GAP) * (height + GAP), 0);
  const widest = flows.reduce(
    (most, { width }) => Math.max(most, width),
    Math.max(NARROWEST_PAGE, Math.sqrt(area * 1.6)),
  );
  const page = { width: 0, height: 0 };
  // The flows of a row stand in columns; the first is the tallest, and short ones go under each other beside it.
  const column = { x: 0, top: 0, y: 0, width: 0 };
  const placed = flows.map((flow) => {
    if (column.y + flow.height / 2 > page.height && column.width > 0) {
      Object.assign(column, { x: column.x + column.width + GAP, y: column.top, width: 0 });
    }
    if (column.x + flow.width > widest) {
      Object.assign(column, { x: 0, top: page.height + GAP, y: page.height + GAP, width: 0 });
    }
    const { x, y } = column;
    page.width = Math.max(page.width, x + flow.width);
    page.height = Math.max(page.height, y + flow.height);
    Object.assign(column, { y: y + flow.height + GAP, width: Math.max(column.width, flow.width) });
    return { ...flow, x, y };
  });
  return { ...page, flows: placed };
}

function separate({ nodes, edges }: Picture): Picture[] {
  const neighbours = new Map(nodes.map(({ id }) => [id, [] as string[]]));
  for (const { from, to } of edges) {
    neighbours.get(from)?.push(to);
    neighbours.get(to)?.push(from);
  }
  const flowOf = new Map<string, { nodes: PictureNode[]; edges: PictureEdge[] }>();
  for (const node of nodes) {
    if (!flowOf.has(node.id)) {
      const flow = { nodes: [], edges: [] };
      const members = new Set([node.id]);
      for (const id of members) {
        flowOf.set(id, flow);
        for (const other of neighbours.get(id) ?? []) members.add(other);
      }
    }
    flowOf.get(node.id)?.nodes.push(node);
  }
  for (const edge of edges) flowOf.get(edge.from)?.edges.push(edge);
  return [...new Set(flowOf.values())];
}

function placeFlow({ nodes, edges }: Picture, measures: Measures): Placed {
  const graph = new Graph({ multigraph: true });
  const size = { rankdir: 'TB', nodesep: 28, edgesep: 16, ranksep: 34, width: 0, height: 0 };
  graph.setGraph(size);
  const boxes = nodes.map((node) => ({ node, x: 0, y: 0, ...measures.node(node) }));
  const lines = edges.map((edge) => ({
    edge,
    points: [] as Point[],
    labelpos: 'c',
    weight: isMain(edge) ? 4 : 1,
    y: 0,
    width: measures.label(edge).width,
    height: measures.label(edge).width > 0 ? LABEL_ROW : 0,
  }));
  // The layout breaks each circle at the last edge that it meets, so it has to start where messages do.
  const fed = new Set(edges.filter(({ role }) => role !== 'reply').map(({ to }) => to));
  for (const box of boxes.toSorted((a, b) => Number(fed.has(a.node.id)) - Number(fed.has(b.node.id)))) {
    graph.setNode(box.node.id, box);
  }
  lines.forEach((line, index) => {
    const { from, to, role } = line.edge;
    // A reply goes back up to its caller.
    if (role === 'reply') graph.setEdge(to, from, line, String(index));
    else graph.setEdge(from, to, line, String(index));
  });
  layout(graph);
  // Lines bend in the upper half of a row of labels, and run upright past the labels in its lower half.
  const labelRows = new Set(lines.filter(({ width }) => width > 0).map(({ y }) => y));
  for (const line of lines) {
    const { points, edge } = line;
    const downwards = (points[0] as Point).y < (points.at(-1) as Point).y;
    line.points = points.flatMap((point, index) => {
      if (index === 0 || index === points.length - 1) return [point];
      if (!labelRows.has(point.y)) return points.length === 3 ? [] : [point];
      const below = { x: point.x, y: point.y + LABEL_ROW / 2 };
      return downwards ? [point, below] : [below, point];
    });
    if (edge.role === 'reply') line.points.reverse();
    Object.assign(line, measures.label(edge), { y: line.y + LABEL_ROW / 4 + 2 });
  }
  anchor(boxes, lines);
  return { width: size.width, height: size.height, nodes: boxes, edges: lines };
}

/**
 * Moves the ends of the lines to the top and bottom of their boxes, side by side in the order in which they arrive. Each
 * then runs upright until it is clear of the tallest box of the row.
 */
function anchor(boxes: Placed['nodes'], lines: Placed['edges']): void {
  const tallest = new Map<number, number>();
  for (const { y, height } of boxes) tallest.set(y, Math.max(height, tallest.get(y) ?? 0));
  const ends = new Map(boxes.map(({ node }) => [node.id, [] as { points: Point[]; first: boolean; next: Point }[]]));
  for (const { edge, points } of lines) {
    ends.get(edge.from)?.push({ points, first: true, next: { ...(points[1] as Point) } });
    ends.get(edge.to)?.push({ points, first: false, next: { ...(points.at(-2) as Point) } });
  }
  for (const { node, x, y, width, height } of boxes) {
    for (const side of [-1, 1]) {
      const here = (ends.get(node.id) ?? []).filter(({ next }) => Math.sign(next.y - y) === side);
      const step = Math.min(PORT_SPACING, (width - 28) / here.length);
      for (const [index, { points, first }] of here.sort((a, b) => a.next.x - b.next.x).entries()) {
        const port = { x: x + (index - (here.length - 1) / 2) * step, y: y + (side * height) / 2 };
        const clear = {
          x: port.x,
          y: y + side * Math.max((tallest.get(y) as number) / 2, height / 2 + (first ? 0 : ARROW)),
        };
        if (first) points.splice(0, 1, port, clear);
        else points.splice(-1, 1, clear, port);
      }
    }
  }
}
