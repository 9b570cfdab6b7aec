// The scopes and variables of one stop, under the numbers by which the client asks for them.

import { Handles } from '@vscode/debugadapter';
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Format, Scope, ShownValue } from '../../inspect/debug/data.js';
import { Refusal } from '../../inspect/debug/refusal.js';
import type { Session } from '../../inspect/debug/session.js';
import { historyLines } from '../../inspect/wording.js';

type Container = { readonly scope: Scope; readonly frame: number } | { readonly value: ShownValue };

/** For a client that asks for all of a huge array at once. */
const MOST_PARTS = 10_000;

export class Values {
  private readonly containers = new Handles<Container | undefined>();

  constructor(private readonly session: Session) {}

  scopes(frame: number): DebugProtocol.Scope[] {
    const { session } = this;
    const scopeOf = (name: string, scope: Scope): DebugProtocol.Scope => ({
      name,
      variablesReference: this.containers.create({ scope, frame }),
      expensive: false,
    });
    const ifAny = (name: string, scope: Scope): DebugProtocol.Scope[] =>
      session.variables(scope, frame).length > 0 ? [scopeOf(name, scope)] : [];
    return [
      { ...scopeOf('Locals', 'locals'), presentationHint: 'locals' },
      ...ifAny('Members', 'members'),
      ...ifAny('Globals', 'globals'),
      ...(session.frame(frame).hasSource ? [] : [scopeOf('Temporaries', 'temporaries')]),
    ];
  }

  variables({
    variablesReference,
    filter,
    start = 0,
    count,
    format,
  }: DebugProtocol.VariablesArguments): DebugProtocol.Variable[] {
    const container = this.containerOf(variablesReference);
    const isIndexed = 'value' in container && container.value.parts?.kind === 'elements';
    if (filter === (isIndexed ? 'named' : 'indexed')) return [];
    return this.inside(container, start, count || MOST_PARTS, formatOf(format)).map((value) => ({
      ...this.describe(value),
      name: value.name,
      value: value.text,
      evaluateName: value.expression,
    }));
  }

  evaluate(
    { expression, context, format }: DebugProtocol.EvaluateArguments,
    frame: number,
  ): DebugProtocol.EvaluateResponse['body'] {
    const isTyped = context === 'repl' || context === 'clipboard';
    const value = this.session.evaluate(expression, frame, { ...formatOf(format), atLength: isTyped });
    const history = context === 'repl' && value.flaw ? historyLines(this.session.history(value.id)) : [];
    return { ...this.describe(value), result: [value.text, ...history].join('\n') };
  }

  /** With a container, the name is that of one of its variables. Otherwise it is an expression. */
  dataBreakpoint(
    reference: number | undefined,
    name: string,
    frame: number,
  ): DebugProtocol.DataBreakpointInfoResponse['body'] {
    try {
      const index = Number(/^\[(\d+)\]$/.exec(name)?.[1] ?? 0);
      const value = reference
        ? this.inside(this.containerOf(reference), index, index > 0 ? 1 : MOST_PARTS).find((each) => each.name === name)
        : this.session.evaluate(name, frame);
      if (value === undefined) throw new Refusal(`there is no variable named ${name} here`);
      const place = this.session.placeOf(value.id);
      return { dataId: String(place.id), description: place.name, accessTypes: ['write'], canPersist: false };
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return { dataId: null, description: error.message };
    }
  }

  private containerOf(reference: number): Container {
    const container = this.containers.get(reference);
    if (container === undefined) throw new Refusal('the program has moved on since that value was shown');
    return container;
  }

  private inside(container: Container, start: number, count: number, format?: Format): ShownValue[] {
    if ('value' in container) return this.session.parts(container.value.id, start, Math.min(count, MOST_PARTS), format);
    return this.session.variables(container.scope, container.frame, format).slice(start, start + count);
  }

  private describe(value: ShownValue): Omit<DebugProtocol.Variable, 'name' | 'value'> {
    const { type, parts } = value;
    const variablesReference = parts ? this.containers.create({ value }) : 0;
    return { type, variablesReference, indexedVariables: parts?.kind === 'elements' ? parts.count : undefined };
  }
}

function formatOf(format: DebugProtocol.ValueFormat | undefined): Format {
  return format?.hex ? { radix: 16 } : {};
}
