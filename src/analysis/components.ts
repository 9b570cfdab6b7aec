// The strongly connected components of a graph, by Tarjan's algorithm with a stack of its own.

import type { Edges } from '../mir/graph.js';

/** Each component comes after all those that it leads to. */
export function stronglyConnected(edges: Edges): number[][] {
  const components: number[][] = [];
  // A node's number is its place in `open`, plus one. It becomes infinite once the node's component is complete.
  const number = new Array<number>(edges.length).fill(0);
  const lowest = new Array<number>(edges.length).fill(0);
  const taken = new Int32Array(edges.length);
  const open: number[] = [];
  for (let root = 0; root < edges.length; root++) {
    const path = number[root] === 0 ? [root] : [];
    while (path.length > 0) {
      const node = path[path.length - 1];
      if (number[node] === 0) number[node] = lowest[node] = open.push(node);
      const next = edges[node].at(taken[node]);
      if (next === undefined) {
        path.pop();
        if (lowest[node] < number[node]) continue;
        components.push(open.splice(number[node] - 1));
        for (const member of components[components.length - 1]) number[member] = lowest[member] = Infinity;
      } else if (number[next] === 0) {
        path.push(next);
      } else {
        lowest[node] = Math.min(lowest[node], lowest[next]);
        taken[node]++;
      }
    }
  }
  return components;
}
