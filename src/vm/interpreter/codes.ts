// The interpreter's instruction set. An instruction is its code and then its fields, each one word of an Int32Array.
//
// In the comments, d is the cell that is written and a and b are cells that are read, as word offsets in the frame.
// The set is small on purpose: V8 takes a second to optimize a switch of 200 cases. Narrow integers and
// comparisons that make a bool are each encoded as a few of these.

// prettier-ignore
export const enum Code {
  Move,            // d a
  Constant,        // d low high
  FrameAddress,    // d bytes

  Add32, Subtract32, Multiply32, And32, Or32, Xor32, ShiftLeft32, ShiftRight32,      // d a b
  DivideSigned32, DivideUnsigned32, ModuloSigned32, ModuloUnsigned32,                // d a b
  Add64, Subtract64, Multiply64, And64, Or64, Xor64, ShiftLeft64, ShiftRight64,      // d a b
  AddFloat, SubtractFloat, MultiplyFloat, DivideFloat,                               // d a b, all f64
  AddSingle, SubtractSingle, MultiplySingle, DivideSingle,                           // d a b, all f32

  AddImmediate32,                                                                    // d a value
  NarrowSigned, NarrowUnsigned,                                                      // d a unusedBits
  ExtendSigned, ExtendUnsigned, ToDouble, ToSingle, SquareRoot,                      // d a
  FromInteger,     // d a countKind isForSingle       To an f64, which may then be rounded to an f32.
  Truncate32,      // d a least most                  From an f64. `most` is unsigned.
  Truncate64,      // d a isSigned

  Jump,            // target
  IfNotZero,       // a whenTrue whenFalse
  IfEqual32, IfLessSigned32, IfLessUnsigned32,                                       // a b whenTrue whenFalse
  IfEqualImmediate32, IfBelowImmediate32,                                             // a value whenTrue whenFalse
  IfEqual64, IfLessSigned64, IfLessUnsigned64,
  IfEqualFloat, IfLessFloat, IfLessOrEqualFloat,
  AddThenIfLess,   // d a b limit whenTrue whenFalse  The end of a loop that counts with a u32.

  Advance,         // d pointer count stride countKind
  Element,         // d index length stride isWide
  // These come before a `Read` or a `ReadFrame` with no index, which they do more quickly if they can.
  ReadMember32, ReadMember64, ReadMemberDouble,                                      // d pointer offset
  ReadSlot32, ReadSlotDouble,                                                        // d base words
  // An access reaches base + index × stride + offset; a stride of 0 is no index. A narrow value is read as unsigned.
  // A base of 0 is the frame itself. An index over `most` takes the slow path, which does the `IndexCheck`.
  Read, Write, ReadFrame, WriteFrame,                                                // d base index stride offset size most transfer check

  Call,            // d frameWords function           The arguments are in place. A d of 0 is none.
  Return,          // a
  Heat,            // counter function                A `Return` follows, which is reached once compiled code has finished the call.
  CountSteps,      // steps

  CallPointer,     // d frameWords pointer signature
  DivideSigned64, DivideUnsigned64, ModuloSigned64, ModuloUnsigned64,                // d a b
  Copy,            // to from size pointerSide        Each of the first two is a base, an index and an offset, as in an access.
  Clear,           // bytes size
  RequireSet,      // a

  // The rest are only in slow-step.ts.
  BeginVariable,   // d bytes size
  EndVariable,     // d
  CallExternal,    // d frameWords function
  BeginLarge,      // d frameBytes size
  EndVariables,    // function
  Probe,           // function block position
}

/** How `Advance` and `FromInteger` read an integer. */
export const enum CountKind {
  Unsigned32,
  Signed32,
  Unsigned64,
  Signed64,
}

/**
 * What an access moves once it has passed its checks. An f64 moves whole, since a load of 8 bytes stalls behind two
 * stores of 4. A NaN moves as integers, which keeps every bit of it.
 */
// prettier-ignore
export const enum Transfer {
  Load8, Load16, Load32, Load64, LoadDouble,
  Store8, Store16, Store32, Store64, StoreDouble,
}

/** The instruction that was merged into an access, and whose check it must make first. */
export const enum IndexCheck {
  None,
  Advance,
  Element,
}

/** Which of `Copy`'s bases is a pointer. */
export const enum PointerSide {
  Neither,
  To,
  From,
}

export const ACCESS_WORDS = 10;
/** Each kind of call takes this many words, so that a return can step over any of them. */
export const CALL_WORDS = 5;
/** Those of a `Heat` together with its `Return`. */
export const HEAT_WORDS = 5;

export interface Bytecode {
  /**
   * Every function's instructions. None starts at 0, which as a return point means "leave the interpreter". Its length
   * is a power of two, and the second half is unused.
   */
  readonly code: Int32Array;
  /** The id of the site of the instruction that starts at each index. An access has a second, that of what was merged into it. A call's second is the heat counter around it. */
  readonly sites: Int32Array;
  /** By function id. */
  readonly entries: Int32Array;
  /** By function id and then by block: where its instructions start. */
  readonly starts: readonly (readonly number[])[];
}
