// Orders and cycles of any graph, found with explicit stacks.

/**
 * What `entry` reaches, in reverse post-order: an edge goes backwards only if it closes a cycle, and
 * otherwise first edges come first. `visit` marks an item, and tells whether it was unmarked.
 */
export function reversePostOrder<T>(
  entry: T,
  edgesOf: (item: T) => readonly { readonly target: T }[],
  visit: (item: T) => boolean = firstVisits(),
): T[] {
  visit(entry);
  const order: T[] = [], stack = [entry], edges = [edgesOf(entry)], left = [edges[0].length];
  while (stack.length > 0) {
    const top = stack.length - 1;
    if (left[top] === 0) {
      order.push(stack.pop()!);
      continue;
    }
    const { target } = edges[top][--left[top]];
    if (!visit(target)) continue;
    stack.push(target);
    left[top + 1] = (edges[top + 1] = edgesOf(target)).length;
  }
  return order.reverse();
}

function firstVisits<T>(): (item: T) => boolean {
  const seen = new Set<T>();
  return (item) => seen.size < seen.add(item).size;
}

export interface Component<T> {
  readonly members: readonly T[];
  readonly cyclic: boolean;
}

/** The strongly connected components under `roots`, each after those it leads to (Tarjan). */
export function components<T>(
  roots: Iterable<T>,
  successorsOf: (item: T) => readonly T[],
): Component<T>[] {
  const found: Component<T>[] = [], open: T[] = [];
  const depths = new Map<T, number>();
  const path: { successors: readonly T[]; next: number; depth: number; least: number }[] = [];
  const enter = (item: T): void => {
    depths.set(item, open.length);
    path.push({ successors: successorsOf(item), next: 0, depth: open.length, least: Infinity });
    open.push(item);
  };
  for (const root of roots) {
    if (!depths.has(root)) enter(root);
    while (path.length > 0) {
      const top = path[path.length - 1];
      if (top.next < top.successors.length) {
        const successor = top.successors[top.next++], depth = depths.get(successor);
        if (depth === undefined) enter(successor);
        else top.least = Math.min(top.least, depth);
        continue;
      }
      path.pop();
      if (top.least < top.depth) {
        path[path.length - 1].least = Math.min(path[path.length - 1].least, top.least);
        continue;
      }
      const members = open.splice(top.depth);
      for (const member of members) depths.set(member, Infinity);
      found.push({ members, cyclic: top.least === top.depth });
    }
  }
  return found;
}
