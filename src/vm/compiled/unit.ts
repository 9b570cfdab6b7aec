// One WebAssembly module: a hot function or loop, and as many of the functions that it calls as a budget allows.

import { scalarOf } from '../../lower/operands.js';
import type { DefinedFunction } from '../../lower/program.js';
import { LIMITS } from '../../mir/limits.js';
import { isScalar } from '../../mir/types.js';
import type { Machine } from '../machine.js';
import { CELL, FIRST_ARGUMENT, RESULT, type Routine } from '../routine.js';
import {
  type Code,
  constant,
  drop,
  i32,
  leave,
  rarely,
  unreachable,
  type Value,
  type ValueType,
} from '../wasm/code.js';
import { type WasmFunction, WasmModule } from '../wasm/module.js';
import type { CallContext } from './calls.js';
import { placeChecks } from './checks.js';
import { ENTRY_PARAMETERS } from './dispatcher.js';
import { emitBody } from './emit.js';
import { fuelFor, gaugeStep } from './gauge.js';
import { RETURNED } from './handover.js';
import { type InliningContext, planBody, regionAt } from './inline.js';
import { FRAME, GAUGE, Linkage, type Point } from './linkage.js';
import { Runtime } from './runtime.js';
import { wasmTypeOf, wasmTypesOf, WHOLE } from './scalars.js';
import { longestPath, sizeOf, type Survey } from './survey.js';
import type { Translation } from './translate.js';
import { Unroller } from './unroll.js';
import { translateWithVersions } from './versions.js';

/** The translation copies them all at each branch. */
const MOST_VARIABLES = 4000;
const CALLEE_BUDGET = 3000;
/** A larger callee is left out until it has run, since much of a program is for cases that never come. */
const LARGEST_UNTRIED = 60;

/** What must be left for compiled code to run a call. */
export interface Needs {
  readonly fuel: number;
  readonly stackBytes: number;
  /** The calls that are inlined in one another, at most. */
  readonly levels: number;
  /** It calls no function of the program, so it takes little of Node's stack however deep it is. */
  readonly isLeaf: boolean;
}

/** What all the modules of one run share. */
export interface RunState extends InliningContext {
  readonly machine: Machine;
  readonly points: Point[];
  /** By id: the functions that earlier modules have, as they export them. */
  readonly compiled: Map<number, unknown>;
}

/** A function of (frame, gauge, its id). It takes its inputs from the frame, and gives the block to go on at. */
export interface Entry {
  readonly name: string;
  readonly id: number;
  /** 0, or the head of the loop that it runs. */
  readonly head: number;
  readonly needs: Needs;
}

export interface BuiltUnit {
  readonly bytes: Uint8Array<ArrayBuffer>;
  /** What it wants from earlier modules, by name. */
  readonly imports: Record<string, unknown>;
  /** A whole function is also exported under its id, for later modules. */
  readonly entries: readonly Entry[];
  /** By function id: the start, as 0, and the heads of the loops that it has code for. */
  readonly covered: ReadonlyMap<number, readonly number[]>;
}

export function whyNotCompilable(routine: Routine, head: number, { sizes }: Survey): string | undefined {
  const { id, body } = routine.defined;
  const region = head === 0 ? undefined : regionAt(routine, head);
  const size = region
    ? sizeOf(
        [...region].map((block) => body.blocks[block]),
        0,
      )
    : sizes[id];
  const variables = routine.scratch / CELL;
  if (size > LIMITS.compiledInstructions)
    return `it has ${size} instructions, more than ${LIMITS.compiledInstructions}`;
  if (size > LIMITS.compiledPath && longestPath(body.blocks, region) > LIMITS.compiledPath)
    return `one way through it has more than ${LIMITS.compiledPath} instructions`;
  if (body.frameBytes > LIMITS.stackBytes) return 'its frame is larger than the stack';
  if (variables > MOST_VARIABLES) return `it has ${variables} variables`;
  return body.parameters.length > LIMITS.compiledParameters
    ? `it has more than ${LIMITS.compiledParameters} parameters`
    : undefined;
}

export class Unit implements CallContext {
  readonly machine: Machine;
  readonly survey: Survey;
  private readonly module: WasmModule;
  private readonly unroller: Unroller;
  /** A set's iterator also visits what is added along the way. */
  private readonly added = new Set<DefinedFunction>();
  private readonly imported = new Set<DefinedFunction>();
  private readonly covered = new Map<number, readonly number[]>();
  private budget = CALLEE_BUDGET;

  constructor(private readonly state: RunState) {
    this.machine = state.machine;
    this.survey = state.survey;
    this.unroller = new Unroller(state.survey);
    this.module = new WasmModule([state.machine.arena.isShared ? 'shared memory' : 'memory', 'table']);
  }

  canCallDirectly(callee: DefinedFunction): boolean {
    const { state, survey } = this;
    if (this.added.has(callee)) return true;
    if (!state.compiled.has(callee.id)) {
      const size = survey.sizes[callee.id];
      if (
        (size > LARGEST_UNTRIED && !state.profile.hasRun(callee.id)) ||
        size > this.budget ||
        whyNotCompilable(state.routines[callee.id], 0, survey)
      )
        return false;
      // Each function also costs a check, and may grow by inlining.
      this.budget -= size + 20;
    }
    this.include(callee);
    return true;
  }

  private include(defined: DefinedFunction): void {
    (this.state.compiled.has(defined.id) ? this.imported : this.added).add(defined);
  }

  /** Makes an entry for `hot` at `head`, and one for the start of each of `others` and of the callees that it adds. */
  build(hot: DefinedFunction, head: number, others: readonly DefinedFunction[], mayDecline: boolean): BuiltUnit {
    const { module, state, machine } = this;
    for (const defined of head === 0 ? [hot, ...others] : others) this.include(defined);
    const loop = head === 0 ? undefined : this.prepare(hot, head, mayDecline);
    const translations = new Map<DefinedFunction, Translation>();
    for (const defined of this.added) translations.set(defined, this.prepare(defined, 0));

    const functions = new Map<DefinedFunction, WasmFunction>();
    for (const defined of this.imported)
      functions.set(defined, module.import(String(defined.id), ...signatureOf(defined)));
    const bodies = Array.from(translations, ([defined, translation]) => {
      const self = module.define(String(defined.id), ...signatureOf(defined));
      functions.set(defined, self);
      module.export(self);
      return { defined, translation, self };
    });
    const linkage = new Linkage(module, new Runtime(module, machine.memory), state.points, functions);
    const entries: Entry[] = [];
    if (loop) {
      const self = this.exportEntry(hot, head);
      entries.push({ name: self.name, id: hot.id, head, needs: writeFunction(self, loop, linkage) });
    }
    for (const { defined, translation, self } of bodies) {
      const entry = this.exportEntry(defined, 0);
      entry.body = [callFromCells(defined, self), constant('i32', RETURNED)];
      entries.push({ name: entry.name, id: defined.id, head: 0, needs: writeFunction(self, translation, linkage) });
    }
    return {
      bytes: module.encode(),
      imports: Object.fromEntries(Array.from(this.imported, ({ id }) => [id, state.compiled.get(id)])),
      entries,
      covered: this.covered,
    };
  }

  private prepare({ id }: DefinedFunction, head: number, mayDecline = false): Translation {
    const translation = translateWithVersions(
      planBody(this.state.routines[id], head, this.state, this.unroller),
      this,
      mayDecline,
    );
    placeChecks(translation, this.machine);
    const { scopes, region } = translation.plan;
    for (const { routine, level } of scopes) {
      const heads = [0, ...routine.loopHeads].filter((block) => level > 0 || region?.has(block) !== false);
      this.covered.set(routine.defined.id, heads);
    }
    return translation;
  }

  private exportEntry({ id }: DefinedFunction, head: number): WasmFunction {
    const entry = this.module.define(`${id}@${head}`, ENTRY_PARAMETERS, 'i32');
    this.module.export(entry);
    return entry;
  }
}

function resultOf({ type }: DefinedFunction): ValueType | undefined {
  return isScalar(type.returns) ? wasmTypeOf(scalarOf(type.returns)) : undefined;
}

function signatureOf(defined: DefinedFunction): [parameters: ValueType[], result: ValueType | undefined] {
  return [['i32', 'i32', ...cellsOf(defined).map(({ type }) => type)], resultOf(defined)];
}

/** Where in its frame each WebAssembly parameter of a function belongs. */
function cellsOf({ body }: DefinedFunction): { type: ValueType; offset: number }[] {
  return body.parameters.flatMap((parameter, index) =>
    wasmTypesOf(parameter.type).map((type, half) => ({ type, offset: FIRST_ARGUMENT + CELL * index + 4 * half })),
  );
}

function callFromCells(defined: DefinedFunction, target: WasmFunction): Code {
  const call = target.call<never>(
    FRAME,
    GAUGE,
    ...cellsOf(defined).map(({ type, offset }) => WHOLE[type].load(FRAME, offset)),
  );
  const result = resultOf(defined);
  return result ? WHOLE[result].store(FRAME, call, RESULT) : call;
}

function writeFunction(self: WasmFunction, translation: Translation, linkage: Linkage): Needs {
  const { segments, head, extent, levels } = translation.plan;
  const { defined } = segments[0].scope.routine;
  const { bytes, unlikely } = emitBody(translation, self, linkage);
  const fuel = fuelFor(self.parameters.length + self.localTypes.length, levels, extent);

  // One check covers this call and all that are inlined in it. If it fails, the interpreter takes the call, and
  // either has the room or finds the exact call that overflows. It has made the check itself before it enters a loop.
  const handOver = (): Code => {
    const result = resultOf(defined);
    return [
      cellsOf(defined).map(({ type, offset }, at) =>
        WHOLE[type].store(FRAME, self.parameters[2 + at] as Value<never>, offset),
      ),
      drop(linkage.services.interpret.call(FRAME, GAUGE, defined.id)),
      leave(result && WHOLE[result].load(FRAME, RESULT)),
    ];
  };
  const lowered = i32.sub(GAUGE, gaugeStep(fuel, 1));
  self.body = [
    head === 0 ? rarely(i32.lt_s(lowered, 0), handOver()) : [],
    GAUGE.set(lowered),
    { marks: 'bytes', bytes, unlikely },
    unreachable,
  ];
  return { fuel, stackBytes: extent, levels, isLeaf: translation.isLeaf };
}
