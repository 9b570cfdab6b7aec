// The linked program: who may call whom, and which globals each function can touch.

import { stronglyConnected } from '../../analysis/components.js';
import { Linker } from '../../lower/link.js';
import type { Callee, DefinedFunction, Global } from '../../lower/program.js';
import type { Finding } from '../../mir/finding.js';
import { append } from '../../mir/lists.js';
import { OPCODES } from '../../mir/opcodes.js';
import type { FunctionType } from '../../mir/types.js';
import type { ModuleSymbol, VerifiedModule } from '../../verify/verified.js';
import { holdsAddresses } from '../memory/types.js';
import { carryOver, TypeNumbers } from './carry-over.js';
import type { Footprint, GlobalInfo, Procedure, Slot, Step } from './procedure.js';
import { procedureOf } from './steps.js';

/** Passing more globals than this at each call would make a deep chain of calls quadratic. */
const WIDEST_FOOTPRINT = 100;

/** Functions that may call each other in a circle, or one that is in no circle. */
export interface Component {
  /** How many operations its functions have. */
  readonly size: number;
  /** How many operations name one of them. */
  readonly mentions: number;
  readonly isRecursive: boolean;
  /** Its functions, and all that they may call, are those of the earlier program. */
  readonly isAsBefore: boolean;
}

export class Program {
  /** Why the modules don't link. If there is any, nothing else here has a meaning. */
  readonly errors: readonly Finding[];
  readonly procedures: readonly Procedure[];
  readonly initializers: readonly Procedure[];
  readonly main: Procedure | undefined;
  /** The global in slot `s` is at `~s`. */
  readonly globals: GlobalInfo[] = [];
  readonly types: TypeNumbers;
  private readonly linker: Linker;
  private readonly slots = new Map<Global, Slot>();
  private readonly byName = new Map<string, Procedure>();
  private readonly carriedOver = new Set<Procedure>();
  /** By signature: the functions whose address is taken. */
  private readonly pointedTo = new Map<number, Callee[]>();
  private readonly footprints = new Map<Procedure, Footprint>();
  private readonly components = new Map<Procedure, Component>();

  /** It takes over the procedures of the `earlier` program that no edit has touched. That one is of no use afterwards. */
  constructor(
    modules: readonly VerifiedModule[],
    earlier?: Program,
    private readonly widestFootprint = WIDEST_FOOTPRINT,
  ) {
    this.types = earlier?.types ?? new TypeNumbers();
    const linker = (this.linker = new Linker(modules, new Set()));
    this.errors = linker.errors;
    const functions = this.errors.length > 0 ? [] : linker.functions;
    // In an order that an edit of a function doesn't change.
    const symbols = modules.flatMap((each) => [...each.symbols.values()].filter(({ kind }) => kind === 'global'));
    for (const symbol of symbols.sort((a, b) => Number(a.name > b.name) - Number(a.name < b.name)))
      this.placeGlobal(symbol);
    this.procedures = functions.map((callee) => {
      const fresh = procedureOf(callee, (symbol) => this.resolve(symbol));
      const before = earlier?.byName.get(callee.name);
      if (before === undefined || !carryOver(before, fresh, this.types)) return fresh;
      this.carriedOver.add(before);
      return before;
    });
    for (const procedure of this.procedures) this.byName.set(procedure.callee.name, procedure);
    const initializers = new Set<Callee>(linker.initializers);
    this.initializers = this.procedures.filter(({ callee }) => initializers.has(callee));
    this.main = this.procedures.find(({ callee }) => callee.name === 'main');
    this.findComponents(this.survey());
  }

  /** Just enough for a function that calls none and names no global. */
  static around(procedure: Procedure): Program {
    const program = new Program([]);
    program.components.set(procedure, { size: procedure.size, mentions: 0, isRecursive: false, isAsBefore: false });
    return program;
  }

  procedureOf(callee: DefinedFunction): Procedure {
    return found(this.byName.get(callee.name));
  }

  /** Not if an edit has changed or removed it. */
  has(procedure: Procedure): boolean {
    return this.components.has(procedure);
  }

  /** What the analysis of any function depends on, besides the functions that it may call. */
  get surroundings(): string {
    const globals = this.globals.map(({ type, variable, isConstant }) => [
      variable.name,
      variable.isAddressTaken,
      this.types.of(type),
      isConstant,
    ]);
    const pointedTo = Array.from(this.pointedTo.values(), (callees) =>
      callees.map(({ kind, name, type }) => [kind, name, type.name]),
    );
    const initializers = this.initializers.map(({ id }) => id);
    return JSON.stringify([globals, pointedTo, initializers, this.main !== undefined]);
  }

  footprintOf(procedure: Procedure): Footprint {
    return found(this.footprints.get(procedure));
  }

  componentOf(procedure: Procedure): Component {
    return found(this.components.get(procedure));
  }

  signatureOf(type: FunctionType): number {
    return this.linker.types.signatureOf(type);
  }

  /** What a function pointer of unknown origin can be. */
  functionsOfType(type: FunctionType): readonly Callee[] {
    return this.pointedTo.get(this.signatureOf(type)) ?? [];
  }

  private resolve(symbol: ModuleSymbol): Callee | Slot {
    const target = this.linker.resolve(symbol);
    return target.kind === 'global' ? found(this.slots.get(target)) : target;
  }

  private placeGlobal(symbol: ModuleSymbol): void {
    const global = this.linker.resolve(symbol);
    if (global.kind !== 'global' || this.slots.has(global)) return;
    const { name, type, site } = global;
    const variable = { name, at: symbol, isAddressTaken: false };
    this.slots.set(global, -this.globals.push({ type, variable, file: site.file, isConstant: !holdsAddresses(type) }));
  }

  /** Finds out how globals and functions are used. Gives each function's calls: a callee, or a pointer's signature. */
  private survey(): (Callee | number)[][] {
    const taken = new Set<Callee>();
    const calls = this.procedures.map((procedure) => {
      const isInitializer = this.initializers.includes(procedure);
      const made: (Callee | number)[] = [];
      for (const steps of procedure.blocks) {
        for (const step of steps) {
          const isCall = OPCODES[step.opcode].family === 'call';
          step.operands.forEach(({ callee, type }, position) => {
            if (callee && !(isCall && position === 0)) taken.add(callee);
            // A function that the program doesn't define may call those that it is given.
            if (!isCall || type.kind !== 'function' || (position > 0 && step.operands[0].callee?.kind === 'defined'))
              return;
            made.push(callee ?? this.signatureOf(type));
          });
          this.noteGlobalUse(step, isInitializer);
        }
      }
      if (isInitializer && made.length > 0) for (const global of this.globals) global.isConstant = false;
      return made;
    });
    for (const callee of taken) append(this.pointedTo, callee.signature, callee);
    return calls;
  }

  private noteGlobalUse({ opcode, operands }: Step, isInitializer: boolean): void {
    const slot = opcode === 'store' || opcode === 'addressof' ? operands[0].slot : undefined;
    if (slot === undefined || slot >= 0) return;
    const global = this.globals[~slot];
    global.variable.isAddressTaken ||= opcode === 'addressof';
    global.isConstant &&= opcode === 'store' && isInitializer;
  }

  /** The call graph has a node for each function, and then one for each signature that is called through a pointer. */
  private findComponents(calls: readonly (Callee | number)[][]): void {
    const { procedures } = this;
    const nodes = new Map<Callee | number, number>(procedures.map(({ callee }, node) => [callee, node]));
    for (const signature of this.pointedTo.keys()) nodes.set(signature, nodes.size);
    const edges = [...calls, ...this.pointedTo.values()].map((targets) =>
      targets.map((target) => nodes.get(target)).filter((node) => node !== undefined),
    );
    const mentions = new Int32Array(edges.length);
    for (const targets of edges) for (const target of targets) mentions[target]++;
    const own = procedures.map((procedure) => this.globalsNamedBy(procedure));
    /** By node, with nothing for one that is wide. */
    const reached = new Array<ReadonlySet<Slot> | undefined>(edges.length).fill(new Set());
    const isAsBefore = edges.map((_, node) => node >= procedures.length || this.carriedOver.has(procedures[node]));
    for (const members of stronglyConnected(edges)) {
      let all: Set<Slot> | undefined = new Set();
      for (const node of members) {
        for (const more of [own.at(node) ?? [], ...edges[node].map((target) => reached[target])]) {
          if (more === undefined || all === undefined) all = undefined;
          else for (const slot of more) all.add(slot);
          if (all && all.size > this.widestFootprint) all = undefined;
        }
      }
      const component = {
        size: 0,
        mentions: 0,
        isRecursive: members.length > 1 || edges[members[0]].includes(members[0]),
        isAsBefore: members.every((node) => isAsBefore[node] && edges[node].every((target) => isAsBefore[target])),
      };
      for (const node of members) {
        isAsBefore[node] = component.isAsBefore;
        reached[node] = all;
        if (node >= procedures.length) continue;
        component.size += procedures[node].size;
        component.mentions += mentions[node];
        this.components.set(procedures[node], component);
        this.footprints.set(procedures[node], { globals: all ?? own[node], isWide: all === undefined });
      }
    }
  }

  private globalsNamedBy({ blocks }: Procedure): Set<Slot> {
    const named = new Set<Slot>();
    for (const steps of blocks) {
      for (const { slot } of steps)
        if (slot !== undefined && slot < 0 && !this.globals[~slot].isConstant) named.add(slot);
    }
    return named;
  }
}

function found<Item>(item: Item | undefined): Item {
  if (item === undefined) throw new Error('a function or a global is missing from the program');
  return item;
}
