// The bugs that scripts/plant-bugs.ts plants. Each is one line's worth of a mistake that a person might make.

export interface PlantedBug {
  readonly part: string;
  readonly name: string;
  readonly file: string;
  /** It must occur exactly once in the file. */
  readonly right: string;
  readonly wrong: string;
}

type Row = readonly [name: string, file: string, right: string, wrong: string];

function within(part: string, folder: string, rows: readonly Row[]): PlantedBug[] {
  return rows.map(([name, file, right, wrong]) => ({ part, name, file: `${folder}/${file}`, right, wrong }));
}

// prettier-ignore
export const PLANTED_BUGS: readonly PlantedBug[] = [
  ...within('interpreter', 'src/vm/interpreter', [
    ['a signed compare for an unsigned one', 'interpreter.ts', 'cells[d] >>> 0 < cells[a] >>> 0 ? third', 'cells[d] < cells[a] ? third'],
    ['a missing narrowing after adding a constant', 'encode-arithmetic.ts', 'return narrow(out, result, type);', 'return;'],
    ['a 64-bit subtraction borrows when the low halves are equal', 'interpreter.ts', '- Number(cells[a] >>> 0 < cells[b]', '- Number(cells[a] >>> 0 <= cells[b]'],
    ['negating 0.0 gives 0.0', 'encode-arithmetic.ts', 'constant(dest.type, -0)', 'constant(dest.type, 0)'],
    ['an index ignores its high half', 'interpreter.ts', ' || (fifth[pc] !== 0 && highs[a] !== 0)', ''],
    ['a bounds check forgets the size of the access', 'interpreter.ts', '(ready - size)', '(ready - 1)'],
    ['an index that is merged into its access may equal the length', 'encode.ts', 'before.length - 1', 'before.length'],
    ['a binary search takes a case for the lower half', 'encode-arithmetic.ts', "compare('less', next)", "compare('less-equal', next)"],
    ['a quick read of a member forgets its size', 'interpreter.ts', '(readies[entry] - size)', '(readies[entry] - 1)'],
    ['a quick read of the frame forgets the shadow', 'interpreter.ts', 'if (shadowCells[word] !== -1) continue;', ''],
    ['a 64-bit constant is compared as 32 bits', 'encode-arithmetic.ts', '!isFloat(b.type) && SIZE_OF[b.type] < 8', '!isFloat(b.type)'],
    ['an f32 is divided by way of its reciprocal', 'interpreter.ts', 'singles[a] / singles[b]', 'singles[a] * Math.fround(1 / singles[b])'],
    ['a square root ignores the sign', 'interpreter.ts', 'Math.sqrt(doubles[a >> 1])', 'Math.sqrt(Math.abs(doubles[a >> 1]))'],
    ['the step limit stops one step early', 'interpreter.ts', '-= first[pc]) < 0', '-= first[pc]) <= 0'],
  ]),
  ...within('compiled tier', 'src/vm/compiled', [
    ['an arithmetic shift for a logical one', 'arithmetic.ts', "['shr_u', 'shr_u']", "['shr_s', 'shr_s']"],
    ['an i16 result is not narrowed', 'scalars.ts', 'return builder.apply(i32.extend16_s, value)', 'return value'],
    ['a scan stops at the start of eight bytes, not at the byte', 'strings.ts', 'i32.wrap(i64.ctz(found)), 3)', 'i32.wrap(i64.ctz(found)), 6)'],
    ['realloc copies no shadow', 'heap.ts', '[0, runtime.shadow].map', '[0].map'],
    ['realloc takes the new bytes to be set', 'heap.ts', 'least(kept, runtime.field(old, READY))', 'size'],
    ['padding with zeros forgets the sign', 'printing.ts', 'i32.add(length, isNegative)', 'length'],
    ['%f of a compiled call rounds ties down', 'printing.ts', ', f64.eq(fraction, 0.5)', ''],
    ['the quick version of a loop runs though two handles are equal', 'invariants.ts', 'builder.apply(i32.eq, a, b)', 'builder.apply(i32.ne, a, a)'],
    ['the quick version of a loop runs though its check would fail', 'checks.ts', 'return this.isUnusual(node);', 'return this.builder.word(0);'],
    ['a counter is taken to stay below a limit that it may equal', 'extremes.ts', 'builder.wide(order.gap)', 'builder.wide(1)'],
    ['an index is taken not to wrap below zero', 'extremes.ts', 'if (mayBeNegative(ends.least)) ', 'if (!mayBeNegative(ends.least)) '],
    ['the most of a sum is that of its first term', 'extremes.ts', 'builder.apply(combine, a.most, high)', 'builder.apply(combine, a.most, low)'],
    ['a block that is checked before a loop may change in it', 'predication.ts', ' && invariants.staysReady(node)', ''],
    ['two parked values share a cell', 'parking.ts', 'cell + CELL_BYTES', 'cell'],
    ['values are parked across a call', 'parking.ts', '!calling.has(loop)', 'loop.depth > 0'],
    ['a copy through any pointer is taken to be of a literal', 'accesses.ts', ' && literalAt(this.context.machine, place.owner) !== undefined', ''],
    ['MIN / -1 traps', 'arithmetic.ts', "operator === 'modulo' || !isSignedInteger(type)", 'true'],
    ['pointers are compared by handle alone', 'arithmetic.ts', 'builder.apply(i32.or, handles, addresses)', 'handles'],
    ['a pointer into a variable forgets all but its last move', 'accesses.ts', 'address.inputs[0] === base ?', 'address.inputs[0].id >= 0 ?'],
    ['two constant moves of a pointer become the second', 'builder.ts', 'this.apply(i64.add, a.inputs[1], b)', 'b'],
    ['a pointer before its allocation is taken to be at its start', 'checks.ts', 'builder.apply(i64.extend_u, builder.apply(i32.sub, root', 'builder.apply(i64.extend_s, builder.apply(i32.sub, root'],
    ['a view is kept across a call that frees', 'facts.ts', '(mayBeFreed ? Effect.Frees : 0)', '0'],
    ['a check is kept across a call that unsets', 'facts.ts', '(isOfSize ? 0 : Effect.Unsets)', '0'],
    ['a check is kept across the end of its variable', 'facts.ts', 'owner.id < change.ends.id', 'owner.id <= change.ends.id'],
    ['two offsets in one allocation never overlap', 'facts.ts', 'if (a.inputs[1] !== b.inputs[1]) return true;', 'if (a.inputs[1] !== b.inputs[1]) return false;'],
    ['a load is hoisted out of a loop that stores to it', 'checks.ts', 'known.preheaderFor(node.inputs, fact)', 'known.preheaderFor(node.inputs)'],
    ['a view is hoisted out of a loop that frees', 'views.ts', 'known.preheaderFor([owner], fact, floor)', 'known.preheaderFor([owner], undefined, floor)'],
    ['a division is hoisted above the test of its divisor', 'checks.ts', 'isFree(node) || mayTrap(node)', 'isFree(node)'],
    ['a write after a read may go to a literal', 'checks.ts', "builder.apply(i32.lt_s, this.views.of(node).limit, builder.word(0))", 'builder.word(0)'],
    ['a view allows one byte too many', 'checks.ts', 'builder.apply(i64.le_s, room, last)', 'builder.apply(i64.lt_s, room, last)'],
    ['a write that fills a block may pass its end', 'exact-checks.ts', 'i32.sub(runtime.field(entry, SIZE), stop)', 'i32.sub(runtime.field(entry, SIZE), offset)'],
    ['an access that goes by the shadow forgets it', 'exact-checks.ts', '[inputs[IS_PAST], ne(bits, -1)]', '[inputs[IS_PAST]]'],
    ['an index check is dropped for an index that may equal the length', 'pointers.ts', 'builder.mostOf(index) >= length', 'builder.mostOf(index) > length'],
    ['a pointer to a variable that has ended goes straight to its slot', 'context.ts', 'this.variables[variable.home]?.[1] === handle', 'handle.id >= 0'],
    ['a loop forgets that a variable is written through a pointer', 'translate.ts', 'assigned.add(slot.variable);', 'assigned.has(slot.variable);'],
    ['a promoted class is passed without being stored', 'accesses.ts', 'if (!fills) this.spill(slot);', ''],
    ['a compiled loop hands back no class that it has changed', 'handover.ts', 'this.accesses.spill(slot)', 'void slot'],
    ['a switch on 64 bits looks at the low half alone', 'structure.ts', 'branchIf(i64.ge_u(past, number(span)), otherwise), ', ''],
    ['conditional moves take the wrong arm', 'selects.ts', 'inputs[first.at], inputs[second.at]);', 'inputs[second.at], inputs[first.at]);'],
    ['conditional moves mix up the other ways into their join', 'selects.ts', 'list.copyWithin(at, last).pop()', 'list.splice(at, 1)'],
    ['an unrolled loop makes a turn too many', 'unroll.ts', '% RADIX < turns', '% RADIX < Math.min(turns + 1, MOST_TURNS)'],
    ['a loop with no plain version runs though it should decline', 'versions.ts', 'rarely(fails, ', 'rarely(i32.and(fails, 0), '],
    ['equal work is shared between the arms of a branch', 'builder.ts', ' && this.isAvailable(node.block)) return node;', ') return node;'],
    ['an inlined call is missing from the stack', 'linkage.ts', '= scope.call.site.id', '= scope.routine.defined.site.id'],
  ]),
  ...within('analysis', 'src/analysis/lowered', [
    ['effects do not pass on to a caller', 'effects.ts', 'for (const caller of callers[callee.id]) add(caller, effects);', ''],
    ['the last of two equal cases wins', 'switches.ts', 'if (!targets.has(test.value)) ', ''],
    ['an unsigned counter wraps as a signed one', 'turns.ts', 'stride, counter.type)', "stride, counter.type.replace('u', 'i') as 'i32')"],
    ['what a later block reads is dead', 'liveness.ts', '(after & ~summaries[block].assigned)', '(after & 0n)'],
  ]),
  ...within('proofs for the compiled tier', 'src/check', [
    ['any index that was seen is proved', 'alone.ts', 'bounds && !stray', 'bounds'],
    ['any read that was seen is proved', 'alone.ts', ' && doubts.length === 0', ''],
    ['an array that is copied into stays set', 'alone.ts', '...copiedInto, ', ''],
    ['a byte that is only moved is set', 'alone.ts', ', ...findCarriedBytes(source).variables', ''],
    ['a variable that a pointer reaches is followed', 'alone.ts', ' || operation.variable?.isAddressTaken === true', ''],
  ]),
  ...within('memory', 'src/vm/memory', [
    ['a shadow is not filled in when unset bytes arrive', 'memory.ts', 'this.markInitialized(this.table[entry + BASE], this.table[entry + SIZE]);', ''],
    ['the ready length catches up across unset bytes', 'memory.ts', ' && shadowBytes[table[entry + BASE] + ready] !== 0', ''],
    ['only what a global points to itself is reached', 'leaks.ts', 'next < reached.length &&', 'next < all - blocks.length &&'],
  ]),
  ...within('lowering', 'src/lower', [
    ['a stale read of a variable after a store', 'moves.ts', ' || versions[copy.source.id] !== copy.version', ''],
    ['a class is not copied before a call changes it', 'copies.ts', "'store', 'function-call', ", "'store', "],
    ['a class that a pointer reaches is lent to a callee', 'lower-function.ts', ' && !mayChange', ''],
    ['a byte that is only moved must be initialized', 'carried-bytes.ts', 'reads.add(read);', 'continue;'],
    ['a constant index may equal the length', 'lower-operation.ts', 'a.value < length', 'a.value <= length'],
    ['a nested index drops the outer one', 'lower-operation.ts', 'index: sum', 'index: inner'],
    ['subtracting from a pointer adds', 'lower-operation.ts', ': -type.target.size', ': type.target.size'],
  ]),
  ...within('emitter', 'src/emit', [
    ['fcmpl for fcmpg', 'arithmetic.ts', "condition === 'lt' || condition === 'le' ?", "condition === 'lt' ?"],
    ['a u32 is sign-extended', 'arithmetic.ts', "from === 'u32' ? invoke(INTEGER.toUnsignedLong, value) : ", ''],
    ['a missing narrowing after a signed division', 'arithmetic.ts', 'wrap(simple(`${prefix}div`, a, b), type)', 'simple(`${prefix}div`, a, b)'],
    ['a narrow shift takes its count modulo 32', 'arithmetic.ts', 'mask < 31 ?', 'mask < 7 ?'],
    ['a temporary with two uses stays on the operand stack', 'fold.ts', 'mentions.get(local) === 2', '(mentions.get(local) ?? 0) <= 3'],
  ]),
  ...within('simplifier', 'src/emit/simplify', [
    ['an inlined frame lies over that of its caller', 'inline.ts', 'offset: start + operand.offset', 'offset: operand.offset'],
    ['a pointer that is assigned twice names its last place', 'addresses.ts', ' && writes[dest.id] === 1', ''],
    ['members that overlap get registers of their own', 'aggregates.ts', 'isApart = offset >= end', 'isApart = end !== undefined'],
    ['a copy outlives a change of its original', 'dead-code.ts', 'if (originals.get(copy) === dest) originals.delete(copy);', ';'],
    ['a read is reused after a write through another pointer', 'repeats.ts', 'first.start === second.start &&', 'first.start !== second.start ||'],
    ['a read is reused after a call', 'repeats.ts', "'call',", ''],
    ['a small if on 64 bits goes by the sign of the difference', 'small-ifs.ts', 'SIZE_OF[a.type] === 8', 'SIZE_OF[a.type] > 8'],
    ['a counted loop stops at the sign bit', 'counted-loops.ts', '[turn, exact]', '[turn, end]'],
    ['a loop over large unsigned numbers has only the signed test', 'loop-tests.ts', "side.kind === 'constant' ? next :", 'side ? next :'],
  ]),
  ...within('Java runtime', 'src/emit/runtime', [
    ['a switch on a long looks at the low half alone', 'Checks.java', 'value == (int) value ? (int) value : noCase', '(int) value'],
    ['memcmp compares signed bytes', 'Strings.java', 'Memory.getU8(a + at) - Memory.getU8(b + at);', 'Memory.getI8(a + at) - Memory.getI8(b + at);'],
    ['a bool is true only if its bytes are 1', 'Memory.java', 'getInt(pointer) == 0 ? 0 : 1', 'getInt(pointer) == 1 ? 1 : 0'],
    ['storing a NaN loses its payload', 'Memory.java', 'Float.floatToRawIntBits', 'Float.floatToIntBits'],
    ['%f rounds ties up', 'FloatText.java', 'computed, RoundingMode.HALF_EVEN', 'computed, RoundingMode.HALF_UP'],
  ]),
  ...within('optimizer', 'src/opt/passes', [
    ['0 - x is taken for x', 'identities.ts', 'subtract: [0n, false]', 'subtract: [0n, true]'],
    ['a stale read after a store through a pointer', 'forward.ts', 'versions.get(INDIRECT)', '0'],
  ]),
];

/** The file's text with the bug in it. */
export function plant({ file, name, right, wrong }: PlantedBug, text: string): string {
  const parts = text.split(right);
  if (parts.length === 2) return parts.join(wrong);
  throw new Error(
    `the bug "${name}" needs ${file} to have \`${right}\` once, not ${parts.length - 1} times; update scripts/planted-bugs.ts`,
  );
}
