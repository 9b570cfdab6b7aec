// Evaluates what follows `print` and `watch`.
//
//   expression = prefixed [ "@" count ]
//   prefixed   = ( "*" | "&" ) prefixed | ( name | integer | "(" expression ")" ) { "." name | "->" name | "[" expression "]" }

import { printable } from '../../mir/bytes.js';
import { Layouts } from '../../mir/layout.js';
import { isPointerOrReference, POINTER_SIZE, PRIMITIVES, type Type } from '../../mir/types.js';
import { brief, plural } from '../../mir/wording.js';
import type { TypedOperation, Variable } from '../../verify/verified.js';
import { pointerBits } from '../../vm/cells.js';
import { handleOfStatic } from '../../vm/memory/allocations.js';
import { partOf, placeMadeBy, pointee, readScalar, type Value, valueMadeBy, valueOfVariable } from '../values.js';
import { noSuch, Refusal } from './refusal.js';
import type { Frame, Timeline } from './timeline.js';

/** A variable of one call. */
export interface Owner {
  readonly depth: number;
  readonly entered: number;
  readonly variable: Variable;
}

export interface Term extends Value {
  /** Where it lives, if it is a place. A temporary keeps the value that it read, while its place may change. */
  readonly place?: Value;
  /** The variable that the place is a part of. */
  readonly owner?: Owner;
}

const TOKEN = /->|"[^"]*"|(?:(?!->)[^\s*&.[\]()@"])+|\S/g;
const MOST_TOKENS = 500;
const FARTHEST = 2 ** 31;

export function evaluate(text: string, timeline: Timeline, frame: Frame | undefined): Term {
  const tokens = text.match(TOKEN) ?? [];
  if (tokens.length > MOST_TOKENS) throw new Refusal('that expression is too long');
  return new Evaluation([...tokens], timeline, frame).whole();
}

export function isInScope({ frames }: Timeline, { depth, entered, variable }: Owner): boolean {
  const frame = frames.at(depth);
  return frame?.entered === entered && frame.variables.get(variable.name) === variable;
}

/** Whether the operation has run on every path to where the frame stands. Otherwise its cell may hold anything. */
export function hasRun({ routine, operation: here }: Frame, { block, index }: TypedOperation): boolean {
  return block === here.block ? index < here.index : routine.defined.source.graph.dominates(block, here.block);
}

export function temporariesOf({ routine }: Frame): Map<string, TypedOperation> {
  const operations = routine.defined.source.blocks.flatMap((block) => block.operations);
  return new Map(operations.flatMap((each) => (each.source.result === undefined ? [] : [[each.source.result, each]])));
}

/** A name can be typed as it is, or as it is shown. */
export function findNamed<T>(named: ReadonlyMap<string, T>, typed: string): T | undefined {
  const name = /^".*"$/.test(typed) ? typed.slice(1, -1) : typed;
  return named.get(name) ?? [...named].find(([each]) => printable(each) === name)?.[1];
}

function asPlace(place: Value, owner?: Owner): Term {
  return { ...place, place, owner };
}

class Evaluation {
  constructor(
    private readonly tokens: string[],
    private readonly timeline: Timeline,
    private readonly frame: Frame | undefined,
  ) {}

  whole(): Term {
    const term = this.expression();
    if (this.tokens.length === 0) return term;
    throw new Refusal(`can't read '${brief(this.tokens[0])}' here; 'help print' shows what an expression can be`);
  }

  private expression(): Term {
    const first = this.prefixed();
    if (!this.take('@')) return first;
    const length = this.integer(this.prefixed());
    const { place, owner } = first;
    if (place?.spot.kind !== 'allocation') throw new Refusal('@ needs something that a pointer leads to, as in *p@4');
    const { type: element, spot } = place;
    const size = length * element.size;
    if (length < 1 || size >= FARTHEST) throw new Refusal(`@ can't show ${plural(length, 'element')}`);
    const name = `${element.name}[${length}]`;
    return asPlace({ type: { kind: 'array', name, element, length, size, align: element.align }, spot }, owner);
  }

  private prefixed(): Term {
    if (this.take('*')) return this.dereference(this.prefixed());
    if (this.take('&')) return addressOf(this.prefixed());
    let term = this.take('(') ? this.closedBy(')') : this.named(this.word());
    for (;;) {
      if (this.take('.') || this.take('->')) term = this.member(term, this.word());
      else if (this.take('[')) term = this.element(term, this.integer(this.closedBy(']')));
      else return term;
    }
  }

  private take(token: string): boolean {
    return this.tokens[0] === token && this.tokens.shift() !== undefined;
  }

  private word(): string {
    const word = this.tokens.shift();
    if (word === undefined) throw new Refusal('a name is missing at the end');
    if (/^(?:->|[*&.[\]()@"])$/.test(word)) throw new Refusal(`a name is missing before '${word}'`);
    return word;
  }

  private closedBy(bracket: string): Term {
    const term = this.expression();
    if (!this.take(bracket)) throw new Refusal(`a '${bracket}' is missing`);
    return term;
  }

  private named(word: string): Term {
    if (/^-?\d+$/.test(word)) return { type: PRIMITIVES.i64, spot: { kind: 'constant', bits: BigInt(word) } };
    const { frame } = this;
    const { machine } = this.timeline;
    const variables = frame?.variables ?? new Map<string, Variable>();
    const variable = findNamed(variables, word) ?? (word === 'this' ? variables.get('<this>') : undefined);
    const value = frame && variable && valueOfVariable(machine, frame, variable);
    if (value) return asPlace(value, this.ownerOf(frame, variable));
    const temporary = frame && /^_\d+$/.test(word) ? temporariesOf(frame).get(word) : undefined;
    if (frame && temporary) return this.temporary(frame, temporary, word);

    const statics = new Map(machine.program.statics.flatMap((each) => ('name' in each ? [[each.name, each]] : [])));
    const named = findNamed(statics, word);
    if (named) {
      const bits = pointerBits(handleOfStatic(named.id), 0);
      const { type } = named;
      return named.kind === 'global' ? asPlace(pointee(bits, type)) : { type, spot: { kind: 'constant', bits } };
    }
    if (frame === undefined) throw noSuch('global', word, statics.keys(), ', and no function is running');
    const { name, source } = frame.routine.defined;
    if (source.variables.some((each) => each.name === word)) throw new Refusal(`${brief(word)} is not in scope here`);
    if (/^_\d+$/.test(word)) throw noSuch('temporary', word, [], ` in ${brief(name)}`);
    throw noSuch('variable', word, [...variables.keys(), ...statics.keys()], ` in ${brief(name)}`);
  }

  private ownerOf(frame: Frame, variable: Variable): Owner {
    return { depth: this.timeline.frames.indexOf(frame), entered: frame.entered, variable };
  }

  private temporary(frame: Frame, operation: TypedOperation, word: string): Term {
    const { machine, outcome } = this.timeline;
    const isDone = hasRun(frame, operation);
    // An operation that faults in reading its place has made that place.
    const hasFaulted = outcome?.fault && operation === frame.operation && outcome.fault.code !== 'index-out-of-bounds';
    if (!isDone && !(hasFaulted && operation.isPlace)) {
      throw new Refusal(`${brief(word)} has no value here; it is assigned at line ${operation.source.line}`);
    }
    const owner = operation.variable && this.ownerOf(frame, operation.variable);
    const isGone = owner !== undefined && !isInScope(this.timeline, owner);
    const place = isGone ? undefined : placeMadeBy(machine, frame, operation);
    const value = (isDone ? valueMadeBy(machine, frame, operation) : undefined) ?? place;
    if (value) return operation.isPlace ? { ...value, place, owner } : value;
    if (isGone) throw new Refusal(`${brief(word)} is a place in ${brief(owner.variable.name)}, whose scope has ended`);
    const isStructure = operation.type.kind === 'anonymous';
    throw new Refusal(
      `${brief(word)} ${isStructure ? "only lists its fields; see 'info temporaries'" : 'has no value'}`,
    );
  }

  private scalar(term: Term, role: string): bigint {
    const bits = readScalar(this.timeline.machine, term);
    if (typeof bits === 'string') throw new Refusal(`the ${role} is ${bits}`);
    return BigInt(bits);
  }

  private integer(term: Term): number {
    if (term.type.kind !== 'integer')
      throw new Refusal(`an index or a count must be an integer, not ${brief(term.type.name)}`);
    return Number(this.scalar(term, 'index or count'));
  }

  private dereference(term: Term): Term {
    const { type } = term;
    if (!isPointerOrReference(type)) throw new Refusal(`${brief(type.name)} is not a pointer to data`);
    if (new Layouts().complete(type.target))
      throw new Refusal(`can't look into ${brief(type.target.name)}, which has no size`);
    return asPlace(pointee(this.scalar(term, 'pointer'), type.target));
  }

  private member(term: Term, name: string): Term {
    const whole = isPointerOrReference(term.type) ? this.dereference(term) : term;
    const { type } = whole;
    if (type.kind !== 'class') throw new Refusal(`${brief(type.name)} has no members`);
    const member = findNamed(type.members, name);
    if (member === undefined) throw noSuch('member', name, type.members.keys(), ` in ${brief(type.name)}`);
    return within(whole, member.offset, member.type);
  }

  private element(term: Term, index: number): Term {
    const { type } = term;
    if (type.kind === 'array') {
      if (index >= 0 && index < type.length) return within(term, index * type.element.size, type.element);
      throw new Refusal(`index ${index} is outside an array of ${plural(type.length, 'element')}`);
    }
    if (!isPointerOrReference(type)) throw new Refusal(`${brief(type.name)} has no elements`);
    const first = this.dereference(term);
    const distance = index * first.type.size;
    if (!(Math.abs(distance) < FARTHEST)) throw new Refusal('that index leads outside any allocation');
    return within(first, distance, first.type);
  }
}

function within(whole: Term, distance: number, type: Type): Term {
  const { place, owner } = whole;
  return { ...partOf(whole, distance, type), place: place && partOf(place, distance, type), owner };
}

function addressOf({ place }: Term): Term {
  if (place === undefined) throw new Refusal('only a place has an address');
  const { type: target, spot } = place;
  if (spot.kind !== 'allocation') throw new Refusal('that has no address, since the program never takes it');
  const type: Type = { kind: 'pointer', name: `${target.name}*`, target, size: POINTER_SIZE, align: POINTER_SIZE };
  return { type, spot: { kind: 'constant', bits: pointerBits(spot.handle, spot.offset) } };
}
