// The table of type rules, in the order of the reference.

import type { Opcode } from '../mir/opcodes.js';
import { PRIMITIVES } from '../mir/types.js';
import * as control from './control-rules.js';
import * as place from './place-rules.js';
import type { OperationWith, Rule } from './rule.js';
import * as value from './value-rules.js';
import {
  BOOL,
  each,
  EQUATABLE,
  FLOAT,
  INTEGER,
  NEGATABLE,
  NUMERIC,
  same,
  SIGNED,
  UNSIGNED,
  widen,
} from './value-rules.js';

// prettier-ignore
export const RULES: { readonly [Name in Opcode]: Rule<OperationWith<Name>> } = {
  'add':                   value.addOrSubtract,
  'subtract':              value.addOrSubtract,
  'multiply':              same(NUMERIC),
  'divide':                same(NUMERIC),
  'modulo':                same(INTEGER),
  'negate':                same(NEGATABLE),
  'bitwise-and':           same(UNSIGNED),
  'bitwise-or':            same(UNSIGNED),
  'bitwise-xor':           same(UNSIGNED),
  'bitwise-not':           same(UNSIGNED),
  'bitwise-shift-left':    each(UNSIGNED),
  'bitwise-shift-right':   each(UNSIGNED),
  'logical-and':           same(BOOL),
  'logical-or':            same(BOOL),
  'logical-not':           same(BOOL),
  'compare-less':          same(NUMERIC, PRIMITIVES.bool),
  'compare-greater':       same(NUMERIC, PRIMITIVES.bool),
  'compare-less-equal':    same(NUMERIC, PRIMITIVES.bool),
  'compare-greater-equal': same(NUMERIC, PRIMITIVES.bool),
  'compare-equal':         same(EQUATABLE, PRIMITIVES.bool),
  'compare-not-equal':     same(EQUATABLE, PRIMITIVES.bool),
  'widen-signed':          widen(SIGNED),
  'widen-unsigned':        widen(UNSIGNED),
  'widen-float':           widen(FLOAT),
  'convert':               value.convert,
  'literal-int':           value.integerLiteral,
  'literal-float':         value.floatLiteral,
  'literal-char':          value.characterLiteral,
  'literal-bool':          value.booleanLiteral,
  'literal-string':        value.stringLiteral,
  'literal-null':          value.nullLiteral,
  'sizeof':                value.sizeOf,
  'declare':               control.noResult,
  'undeclare':             place.undeclare,
  'load':                  place.load,
  'symbol':                place.symbol,
  'dereference':           place.dereference,
  'addressof':             place.addressOf,
  'dot':                   place.dot,
  'array-index':           place.arrayIndex,
  'anonymous-structure':   place.anonymousStructure,
  'store':                 place.store,
  'function-call':         control.call,
  'destructor':            control.call,
  'jump':                  control.noResult,
  'jump-conditional':      control.jumpConditional,
  'return':                control.returnValue,
  'return-void':           control.returnVoid,
};
