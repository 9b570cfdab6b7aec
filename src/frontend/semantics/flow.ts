// Follows the paths through a function: where each jump goes, what is never reached, and whether the end is.

import type { SourceRange } from '../../mir/finding.js';
import { replace } from '../ranges.js';
import { also } from '../reporter.js';
import type { Name } from '../syntax.js';
import {
  type Block,
  type Definition,
  isEndless,
  type Label,
  type Statement,
  type StatementOf,
  type Variable,
} from '../typed.js';
import { hasError, type Type } from '../types.js';
import { type Context, quote, spell } from './context.js';

/** A place between statements, with the places that can be reached from it. */
interface Point {
  readonly next: Point[];
  isReached: boolean;
}

/** The variables in scope, newest first. */
interface Live {
  readonly variable: Variable;
  readonly older: Live | undefined;
  readonly count: number;
}

interface Mark {
  readonly name: Name;
  readonly range: SourceRange;
  readonly point: Point;
  readonly live: Live | undefined;
}

export function checkFlow(context: Context, definition: Definition, returns: Type): void {
  new Flow(context).check(definition, returns);
}

function join(...from: Point[]): Point {
  const point: Point = { next: [], isReached: false };
  for (const each of from) each.next.push(point);
  return point;
}

class Flow {
  private here = join();
  private live: Live | undefined;
  private readonly loops: { readonly top: Point; readonly exit: Point; readonly breaks: SourceRange[] }[] = [];
  private switchDepth = 0;
  private readonly labels = new Map<string, Mark & { readonly label: Label }>();
  private readonly gotos: Mark[] = [];
  /** Each statement that starts at another point than the one before it in its block. */
  private readonly sequels: {
    readonly before: Statement;
    readonly from: Point;
    readonly node: Statement;
    readonly to: Point;
  }[] = [];
  /** The `break`s that leave the endless loop that ended last. */
  private lastBreaks: { readonly exit: Point; readonly breaks: readonly SourceRange[] } | undefined;
  /** A jump has had an error, so the paths are not what their author meant. */
  private isInDoubt = false;

  constructor(private readonly context: Context) {}

  check({ body, syntax, declaration }: Definition, returns: Type): void {
    const { reporter } = this.context;
    const entry = this.here;
    this.block(body);
    for (const goto of this.gotos) this.connect(goto, syntax.damage !== undefined);
    if (this.isInDoubt || syntax.damage) return;
    entry.isReached = true;
    for (const pending = [entry]; pending.length > 0;) {
      for (const next of pending.pop()?.next ?? [])
        if (!next.isReached) pending.push(Object.assign(next, { isReached: true }));
    }
    for (const { before, from, node, to } of this.sequels) {
      if (!from.isReached || to.isReached) continue;
      const related = also(before.range, 'nothing goes on from here');
      reporter.warn('unreachable-statement', node.range, 'this statement can never run', { related });
    }
    if (!this.here.isReached || returns.kind === 'void' || hasError(returns)) return;
    const leaving = this.lastBreaks?.exit === this.here ? this.lastBreaks.breaks.slice(0, 1) : [];
    reporter.error(
      'missing-return',
      body.end,
      `${quote(declaration.name)} can reach its end without returning a value`,
      {
        related: [
          { ...(syntax.returns ?? syntax.path).range, message: `it returns ${spell(returns)}` },
          ...leaving.map((range) => ({ ...range, message: 'this leaves the loop' })),
        ],
        help:
          declaration.fullName === 'main'
            ? "end it with 'return 0;', or declare it void"
            : 'add a return at the end, also after a call that never comes back',
      },
    );
  }

  private block({ statements }: Block): void {
    const { live } = this;
    let from = this.here;
    for (let index = 0; index < statements.length; index++) {
      const node = statements[index];
      if (node.kind === 'label') this.label(node);
      const to = this.here;
      if (to !== from && index > 0) this.sequels.push({ before: statements[index - 1], from, node, to });
      from = to;
      this.statement(node);
    }
    this.live = live;
  }

  private statement(node: Statement): void {
    switch (node.kind) {
      case 'block':
        return this.block(node);
      case 'variable':
        this.live = { variable: node.declaration, older: this.live, count: (this.live?.count ?? 0) + 1 };
        return;
      case 'if':
      case 'switch':
        return this.choice(node);
      case 'loop':
        return this.loop(node);
      case 'break':
      case 'continue':
        this.leave(node);
        break;
      case 'goto':
        this.gotos.push({ name: node.name, range: node.range, point: this.here, live: this.live });
        break;
      case 'return':
        break;
      default:
        return;
    }
    this.here = join();
  }

  private choice({ kind, arms, otherwise }: StatementOf<'if' | 'switch'>): void {
    const start = this.here;
    const end = otherwise ? join() : join(start);
    if (kind === 'switch') this.switchDepth++;
    for (const body of [...arms.map((arm) => arm.body), ...(otherwise ? [otherwise] : [])]) {
      this.here = start;
      this.block(body);
      this.here.next.push(end);
      const last = body.statements.at(-1);
      if (kind === 'switch' && last?.kind === 'break' && this.loops.length > 0) {
        this.context.reporter.warn('break-in-switch', last.range, "this 'break' leaves the loop around the switch", {
          help: 'a case never falls through, so remove it unless the loop is meant to end',
        });
      }
    }
    if (kind === 'switch') this.switchDepth--;
    this.here = end;
  }

  private loop(node: StatementOf<'loop'>): void {
    const { live } = this;
    if (node.start) this.statement(node.start);
    // A goto into the body reaches the top by way of the body's end, or of a `continue`.
    const top = join(this.here);
    const loop = { top, exit: isEndless(node) ? join() : join(top), breaks: [] };
    this.loops.push(loop);
    this.here = top;
    this.block(node.body);
    this.here.next.push(top);
    this.loops.pop();
    this.here = loop.exit;
    if (isEndless(node)) this.lastBreaks = loop;
    if (node.start?.kind !== 'variable' || !node.start.declaration.outlivesLoop) this.live = live;
  }

  private leave({ kind, range }: StatementOf<'break' | 'continue'>): void {
    const loop = this.loops.at(-1);
    if (loop) {
      this.here.next.push(kind === 'break' ? loop.exit : loop.top);
      if (kind === 'break') loop.breaks.push(range);
      return;
    }
    this.isInDoubt = true;
    const isOfC = kind === 'break' && this.switchDepth > 0;
    const advice = isOfC
      ? { help: 'a case never falls through, so it needs no break', fix: replace(range, '') }
      : { help: "to leave the function, write 'return'" };
    this.context.reporter.error('not-in-loop', range, `this '${kind}' is not inside a loop`, advice);
  }

  private label({ name, range }: StatementOf<'label'>): void {
    this.here = join(this.here);
    const earlier = this.labels.get(name.text);
    const label: Label = { kind: 'label', name: name.text, range: name.range };
    this.context.file.refer(name, label, true);
    if (earlier === undefined) {
      this.labels.set(name.text, { name, range, point: this.here, live: this.live, label });
      return;
    }
    this.isInDoubt = true;
    const related = also(earlier.name.range, 'the first is here');
    this.context.reporter.error('duplicate-definition', name.range, `there is a label ${quote(name.text)} already`, {
      related,
    });
  }

  private connect({ name, range, point, live }: Mark, isDamaged: boolean): void {
    const { reporter, file } = this.context;
    const target = this.labels.get(name.text);
    if (target === undefined) {
      this.isInDoubt = true;
      if (isDamaged && file.mayBeDeclared(name.text)) return;
      const near =
        reporter.suggest(name.text, this.labels.keys()) ??
        (this.labels.size === 1 ? [...this.labels.keys()][0] : undefined);
      const advice =
        near === undefined
          ? { help: `mark its place with 'label ${name.text}:'` }
          : { help: `did you mean ${quote(near)}?`, fix: replace(name.range, near) };
      return reporter.error('unknown-label', name.range, `this function has no label ${quote(name.text)}`, advice);
    }
    file.refer(name, target.label);
    point.next.push(target.point);
    let kept = live;
    while (kept && kept.count > (target.live?.count ?? 0)) kept = kept.older;
    if (kept === target.live || target.live === undefined) return;
    const { variable } = target.live;
    this.isInDoubt = true;
    reporter.error(
      'skips-declaration',
      range,
      `this goto jumps into the scope of ${quote(variable.name)}, past its declaration`,
      {
        related: [
          { ...variable.range, message: 'it is declared here' },
          { ...target.name.range, message: 'and is in scope at the label' },
        ],
        help: 'declare the variable above the goto, or put it in a block that ends before the label',
      },
    );
  }
}
