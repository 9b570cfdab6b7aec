// The bugs that scripts/plant-bugs.ts plants in the front end, for `fuzz --source` to find.

import type { PlantedBug } from './planted-bugs.js';

// prettier-ignore
const ROWS = [
  ['parser', '^ binds more loosely than |', 'parse/expressions.ts', "'|', '^', '&',", "'^', '|', '&',"],
  ['parser', 'operators of one level group from the right', 'parse/expressions.ts', 'top.level >= level;', '(top.level > level || level === 0);'],
  ['parser', '\\e is a form feed', 'parse/literals.ts', "e: '\\x1b'", "e: '\\f'"],
  ['names', 'the outermost scope is searched first', 'semantics/lookup.ts', 'undefined = from.scope; scope &&', 'undefined = scopesAround(from).at(-1); scope &&'],
  ['types', 'a literal beside a narrower operand takes its type', 'semantics/literals.ts', ' || familyOf(type) === familyOf(other)) return', ') return'],
  ['types', 'a negative literal is an i64', 'semantics/literals.ts', 'fits(value, i32) ? i32 : i64', 'i64'],
  ['types', 'literals are computed in their own type, and widened afterwards', 'semantics/literals.ts', 'const keeps = !taken && isNumber', 'const keeps = isNumber'],
  ['lowering', 'the destructors of parameters are skipped', 'lower/statements.ts', 'if (!hasDestructor) this.keptAtReturn', 'this.keptAtReturn'],
  ['lowering', 'a jump runs no destructors', '../mir/builder/scope-tracker.ts', '    this.endVariables(target.live);\n', ''],
  ['lowering', '`continue` skips the third clause of a `for`', 'lower/statements.ts', 'this.loops.push({ exit, next });', 'this.loops.push({ exit, next: top });'],
  ['lowering', '`break` leaves the outermost loop', 'lower/statements.ts', 'this.loops[this.loops.length - 1]', 'this.loops[0]'],
  ['lowering', 'x++ gives the new value', 'lower/expressions.ts', 'node.isPrefix ? stored : first', 'stored'],
  ['lowering', '`x -= e` computes `e - x`', 'lower/expressions.ts', '[place, value]) : value', "operator === '-' && root.type.kind !== 'pointer' ? [value, place] : [place, value]) : value"],
  ['lowering', "an initializer's fields are computed last first", 'lower/expressions.ts', 'return fields.map(', 'return fields.toReversed().map('],
  ['lowering', '`!` before `&&` is lost', 'lower/expressions.ts', '[node.operand, no, yes];', 'isShortCircuit(node.operand) ? [node.operand, yes, no] : [node.operand, no, yes];'],
];

export const PLANTED_SOURCE_BUGS: readonly PlantedBug[] = ROWS.map(([part, name, file, right, wrong]) => ({
  part: `front end, ${part}`,
  name,
  file: `src/frontend/${file}`,
  right,
  wrong,
}));
