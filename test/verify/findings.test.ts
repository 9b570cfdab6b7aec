// Each error and warning: at the right line, once, and with nothing that merely follows from it.

import { describe, test } from 'vitest';
import { expectMarkedFindings, withBody } from '../support/findings.js';

/** Lines are separated by `;` here, to keep the cases short. */
const lines = (text) => text.replace(/\s*;\s*/g, '\n');
const body = (text, parts = {}) =>
  withBody(lines(text), Object.fromEntries(Object.entries(parts).map(([name, part]) => [name, lines(part)])));
const cases = (table) => test.each(Object.entries(table))('%s', (_, text) => expectMarkedFindings(text));

const BRANCH = '_0 = literal-bool(true); jump-conditional(_0 BB1 BB2)';
const SET_X = '_20 = load(x); _21 = literal-int(1); store(_20 _21)';
const second = (heading, text = 'return-void') => lines(`${heading}; {; BB0:; ${text}; }`);

describe('temporaries', () => {
  cases({
    'never assigned, and used twice': body(
      '_1 = add(_0 _0) // ! undefined-temporary; negate(_0); negate(_1); return-void',
    ),
    'used by its own assignment': body('_0 = negate(_0) // ! undefined-temporary; return-void'),
    'assigned on one path': body(`${BRANCH}; BB1:; _1 = literal-int(-1); jump(BB2);
      BB2:; negate(_1) // ! undefined-temporary; return-void`),
    'assigned in a block that comes later in the text': body(`jump(BB2); BB1:; negate(_1); return-void;
      BB2:; _1 = literal-int(-1); jump(BB1)`),
    'assigned twice, with two types':
      body(`_0: u32 = literal-int(1); _0: bool = literal-bool(true) // ! duplicate-definition;
      logical-not(_0); return-void`),
    'assigned twice, against the table': body(
      '_0 = literal-int(1); _0 = literal-bool(true) // ! duplicate-definition; return-void',
      { heading: 'temporary variables; _0 : u32' },
    ),
    'stated twice, differently': body('_0: u8 = literal-int(1) // ! type-mismatch; return-void', {
      heading: 'temporary variables; _0 : u32',
    }),
    'a wrong operand spoils only what is computed from it': body(`_0 = literal-int(1); _1 = literal-bool(true);
      _2 = add(_0 _1) // ! type-mismatch; _3 = logical-not(_2); negate(_0) // ! type-mismatch; return-void`),
    'a literal out of range': body('_0 = literal-int(256u8) // ! literal-range; return(_0)', { returns: 'u8' }),
  });
});

describe('blocks', () => {
  cases({
    'no terminator': body('jump(BB1); BB1: // ! missing-terminator; _0 = literal-int(1); BB2:; return-void'),
    empty: body('jump(BB1); BB1: // ! missing-terminator'),
    'operations after the terminator': body('return-void; literal-int(1) // ! misplaced-terminator; literal-int(2)'),
    'two terminators': body('jump(BB1); jump(BB2) // ! misplaced-terminator; BB1:; return-void; BB2:; return-void'),
    'an undeclare after the return': body('declare(x u32); return-void; undeclare(x) // ! misplaced-terminator'),
    'an unknown target': body('jump(BB7) // ! unknown-block; BB1:; return-void'),
    'the same unknown target twice': body('_0 = literal-bool(true); jump-conditional(_0 BB7 BB7) // ! unknown-block'),
    'no BB0': lines('Function Definitions; f // ! unknown-block; return-value : void; {; BB1:; return-void; }'),
    'a second label': body('jump(BB1); BB1:; return-void; BB1: // ! duplicate-definition; return-void'),
    unreachable: body(
      'return-void; BB1: // ! unreachable-block; return-void; BB2: // ! unreachable-block; return-void',
    ),
    'an unreachable loop': body('return-void; BB1: // ! unreachable-block; jump(BB2); BB2:; jump(BB1)'),
    'unreachable code has no rules about paths': body(`declare(x u32); undeclare(x); return-void;
      BB1: // ! unreachable-block; negate(_2); _2 = load(ghost i32); _3 = load(x); bitwise-not(_3); undeclare(y);
      declare(z u8); declare(z u8); return-void`),
    'unreachable code has type rules': body(`return-void; BB1:; declare(x u32);
      load(x u8) // ! type-mismatch; _0 = literal-int(1); negate(_0) // ! type-mismatch; return-void`),
    'a ring of temporaries without a type': body(`return-void; BB1:; _0 = negate(_1);
      _1 = negate(_0) // ! undefined-temporary; return-void`),
  });
});

describe('scopes', () => {
  cases({
    'never declared': body('_0 = load(x) // ! out-of-scope; negate(_0); load(x); undeclare(x); return-void'),
    'after its undeclare': body('declare(x u32); undeclare(x); load(x) // ! out-of-scope; load(x); return-void'),
    'before its declare': body('load(x) // ! out-of-scope; declare(x u32); undeclare(x); return-void'),
    'undeclared twice': body('declare(x u32); undeclare(x); undeclare(x) // ! out-of-scope; return-void'),
    'a mistyped undeclare': body('declare(total u32); undeclare(totl) // ! out-of-scope; return-void'),
    'two variables of one name, each used too late': body(`declare(i u32); undeclare(i); load(i) // ! out-of-scope;
      declare(i u32); undeclare(i); load(i) // ! out-of-scope; return-void`),
    'a declaration on each path': body(`${BRANCH}; BB1:; declare(x u32); jump(BB3); BB2:; declare(x u32); jump(BB3);
      BB3:; load(x) // ! out-of-scope; undeclare(x); return-void`),
    'a place that outlives its variable': body(`declare(x u32); _0 = load(x); _1 = literal-int(1); undeclare(x);
      store(_0 _1) // ! out-of-scope; addressof(_0); return-void`),
    'a place of an earlier variable of that name': body(`declare(x u32[2]); _0 = load(x); _1 = literal-int(1);
      _2 = array-index(_0 _1); undeclare(x); declare(x u32[2]); store(_2 _1) // ! out-of-scope; undeclare(x); return-void`),
    'a value that outlives its variable': body(`declare(x u32); ${SET_X}; _0 = load(x); undeclare(x); return(_0)`, {
      returns: 'u32',
    }),
    'declared while in scope': body(`declare(x u32); ${SET_X}; declare(x u32) // ! duplicate-definition; _0 = load(x);
      bitwise-not(_0); undeclare(x); undeclare(x); return-void`),
    "declared with an argument's name": body('declare(x u8) // ! duplicate-definition; return-void', {
      heading: 'arg x : u32',
    }),
    'two arguments of one name': body('load(x u32); return-void', {
      heading: 'arg x : u32; arg x : u8 // ! duplicate-definition',
    }),
    'an argument need not be undeclared': body('return-void', { heading: 'arg x : u32' }),
    'a leak at a return': body('declare(x u32); declare(y u32); return-void // ! scope-leak'),
    'a leak on one path': body(
      `declare(x u32); ${BRANCH}; BB1:; undeclare(x); jump(BB2); BB2:; return-void // ! scope-leak`,
    ),
    'a leak at the next declare': body(`jump(BB1); BB1:; declare(x u32) // ! scope-leak; ${BRANCH};
      BB2:; undeclare(x); return-void`),
  });
});

describe('uninitialized variables', () => {
  const read = '_1 = load(x) // ! maybe-uninitialized; bitwise-not(_1); undeclare(x); return-void';
  const quiet = read.replace(' // ! maybe-uninitialized', '');
  cases({
    'never stored': body(`declare(x u32); ${read}`),
    'stored on one path': body(`declare(x u32); ${BRANCH}; BB1:; ${SET_X}; jump(BB2); BB2:; ${read}`),
    stored: body(`declare(x u32); ${SET_X}; ${quiet}`),
    'stored only after the load': body(`declare(x u32); _1 = load(x) // ! maybe-uninitialized; ${SET_X};
      bitwise-not(_1); undeclare(x); return-void`),
    'its address is taken': body(`declare(x u32); _0 = load(x); addressof(_0); ${quiet}`),
    'no scalar': body('declare(x u32[2]); _0 = load(x); store(_0 _0); undeclare(x); return-void'),
    'the store has an error': body(`declare(x u32); _0 = load(x); store(_0 _9) // ! undefined-temporary; ${quiet}`),
    'the store is backwards': body(
      `declare(x u32); _0 = load(x); _9 = literal-int(1); store(_9 _0) // ! not-an-lvalue; ${quiet}`,
    ),
    'beside another function with an error':
      body(`declare(x u32); ${read}`) +
      second('g; return-value : void', 'literal-int(-1u8) // ! literal-range; return-void'),
  });
});

describe('types', () => {
  const useC = 'declare(c C); _0 = load(c C); dot(_0 a); undeclare(c); return-void';
  cases({
    'unknown, at its first mention': body(
      'sizeof(Foo*) // ! unknown-type; declare(x Foo); load(x Foo); undeclare(x); return-void',
    ),
    'unknown, as the result': body('return-void', { returns: 'Foo // ! unknown-type' }),
    'unknown, as an argument': body('_0 = load(x); negate(_0); return-void', {
      heading: 'arg x : Foo // ! unknown-type',
    }),
    'unknown, as a member': body(useC, { types: 'C : class {; a : Foo // ! unknown-type; }' }),
    'unknown, behind two typedefs': body('sizeof(a); return-void', {
      types: 'a : pointer to b; b : pointer to Foo // ! unknown-type',
    }),
    'a lossy typedef that is not used': body('return-void', { types: 'myint : primitive; myint* : pointer to myint' }),
    'a lossy typedef that is used': body('declare(x myint) // ! lossy-dump; load(x myint); undeclare(x); return-void', {
      types: 'myint : primitive',
    }),
    'sizeof without a type': body('_0 = sizeof ( ) // ! lossy-dump; return(_0)', { returns: 'u64' }),
    'a typedef of itself': body('sizeof(a); return-void', { types: 'a : pointer to a // ! incomplete-type' }),
    'a class that contains itself': body(useC, {
      types: 'Outer : class {; c : C; }; C : class {; a : u8; again : C[2] // ! incomplete-type; }',
    }),
    'a class that points to itself': body(useC, { types: 'C : class {; a : C*; b : C(*)(C); }' }),
    'two members without a size': body(useC, {
      types:
        'F : class (forward declaration) {; }; C : class {; a : void // ! incomplete-type; b : F // ! incomplete-type; }',
    }),
    'a forward declaration, then the class': body(useC, {
      types: 'C : class (forward declaration) {; }; C : class {; a : u8; }',
    }),
    'a second type': body(useC, { types: 'C : class {; b : u8; }; C : class { // ! duplicate-definition; a : u8; }' }),
    'a second member': body(useC, { types: 'C : class {; a : u8; a : u16 // ! duplicate-definition; }' }),
    'a primitive redefined': body('return-void', { types: 'u8 : enum // ! duplicate-definition' }),
    'an entry that contradicts its name': body('return-void', { types: 'u8* : pointer to u16 // ! type-mismatch' }),
    'a void argument': body('return-void', { heading: 'arg x : void // ! incomplete-type' }),
    'a void global': body('symbol(g); return-void', { symbols: 'g : global void // ! incomplete-type' }),
    'a class that is too large': body('sizeof(Outer); return-void', {
      types: 'Outer : class {; c : C; }; C : class { // ! limit-exceeded; a : u8[1073741824]; b : u8; }',
    }),
  });
});

describe('symbols', () => {
  const callG = '_0 = symbol(g); _1 = literal-int(1); function-call(_0 _1); return-void';
  cases({
    unknown: body('_0 = symbol(g) // ! unknown-symbol; function-call(_0); symbol(g); return-void'),
    'defined further down': body(callG) + second('g; return-value : void; arg x : u32'),
    'a definition that disagrees with its symbol':
      body(callG, { symbols: 'g : static function void(*)(u8)' }) +
      second('g // ! type-mismatch; return-value : void; arg x : u32'),
    'a definition of an unsafe function': body('return-void', { symbols: 'f : static function void(unsafe*)()' }),
    'a second function':
      body(callG) +
      second('g; return-value : void') +
      second('g // ! duplicate-definition; return-value : void; arg x : u32'),
    'a second symbol': body('return-void', { symbols: 'g : global u8; g : global u8 // ! duplicate-definition' }),
    'a function whose type is no function pointer': body(callG, {
      symbols: 'g : static function u32 // ! type-mismatch',
    }),
  });
});

describe('after a syntax error', () => {
  cases({
    'each bad line is reported, and nothing that needs it':
      body(`_0 = literal-int(1 // ! syntax; _1 = ad(_0 _0) // ! syntax;
      _2 = add(_0 _1); declare(x u32 // ! syntax; _3 = load(x); undeclare(x); jump BB1 // ! syntax; BB1:; return-void`),
    'the rest of the function is still checked':
      body(`_0 = frobnicate() // ! syntax; negate(_7) // ! undefined-temporary;
      load(x) // ! out-of-scope; jump(BB1); BB1: // ! missing-terminator; BB2:; jump(BB9) // ! unknown-block`),
    'a bad label': body('jump(BB1); B1: // ! syntax; _0 = literal-int(1); negate(_0) // ! type-mismatch; return-void'),
    'a label without its colon': body('jump(BB1); BB1 // ! syntax; return-void'),
    'no first label': lines(
      'Function Definitions; f; return-value : void; {; literal-int(1) // ! syntax; return-void; }',
    ),
    'a result for a terminator': body('_0 = return-void // ! syntax'),
    'a bad line of the table of temporaries': body('_0 = literal-int(5000000000); return(_0)', {
      returns: 'u64',
      heading: 'temporary variables; _0 u64 // ! syntax',
    }),
    'a bad argument': body('load(x); symbol(f); return-void', { heading: 'arg x u32 // ! syntax' }),
    'a bad symbol': body('symbol(g); symbol(h) // ! unknown-symbol; return-void', {
      symbols: 'g : function u8 // ! syntax',
    }),
    'a bad class heading': body('sizeof(C); return-void', { types: 'C : klass { // ! syntax; a : u8; }' }),
    'a bad member': body('_0 = load(c); dot(_0 a); return-void', {
      types: 'C : class {; a u8 // ! syntax; }',
      heading: 'arg c : C',
    }),
    'a class without its closing brace': body('sizeof(D); return-void', {
      types: 'C : class {; a : u8; D : class { // ! syntax; b : C; }',
    }),
    'a function without its closing brace':
      body('symbol(g); return-void').replace(/\}\n$/, '') + second('g // ! syntax; return-value : void'),
    'a stray word between functions': `${body('symbol(g); return-void')}oops // ! syntax\n${second('g; return-value : void')}`,
    'no return-value': lines('Function Definitions; f // ! syntax; {; BB0:; return-void; }'),
    'no heading before the functions': second('f // ! syntax; return-value : void'),
  });
});
