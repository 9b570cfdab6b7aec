// The distinct call stacks of a run, each with the operations that ran at its top.
//
// A call of a function that is already in the stack goes back to that node, so recursion adds no nodes.

const MOST_FRAMES = 200;
const MOST_NODES = 100_000;

export class CallNode {
  operations = 0;
  /** Where a call of each function leads from here. */
  readonly calls = new Map<string, CallNode>();
  readonly depth: number;

  /** The root has no name, and neither has the node that stands for frames which are left out. */
  constructor(
    readonly name?: string,
    readonly parent?: CallNode,
  ) {
    this.depth = parent ? parent.depth + 1 : 0;
  }

  /** Outermost first, without the root. */
  path(): CallNode[] {
    const path: CallNode[] = [this];
    for (let node = this.parent; node; node = node.parent) path.push(node);
    return path.reverse().slice(1);
  }
}

export class CallTree {
  readonly root = new CallNode();
  readonly nodes: CallNode[] = [];
  /** Stands for the callers of any stack past the limits. */
  private readonly elided = new CallNode(undefined, this.root);

  enter(caller: CallNode, name: string): CallNode {
    let node = caller.calls.get(name);
    if (node) return node;
    node = caller.path().find((each) => each.name === name);
    const isFull = caller.depth === MOST_FRAMES || this.nodes.length >= MOST_NODES || caller.parent === this.elided;
    if (node === undefined && isFull && caller !== this.elided) node = this.enter(this.elided, name);
    if (node === undefined) this.nodes.push((node = new CallNode(name, caller)));
    caller.calls.set(name, node);
    return node;
  }
}
