// Shows what `diff` found, as text or as JSON.

import { isUnchecked } from '../../host/agreement.js';
import { printable } from '../../mir/bytes.js';
import { plural } from '../../mir/wording.js';
import { toJson } from '../../report/json.js';
import { faultDiagnostic } from '../../report/outcome.js';
import type { VerifiedModule } from '../../verify/verified.js';
import { printOut } from '../descriptors.js';
import type { Diagnostics } from '../diagnostics.js';
import { describeDifference, type Difference, endingOf, firstDifference, type Run } from './compare.js';

const SIX_DECIMALS =
  "jcc's dump keeps only six decimals of a float literal, so the native build may have had other constants; " +
  'give diff the source, or mend the literals in the MIR';

export interface Comparison {
  readonly modules: readonly VerifiedModule[];
  /** The reference's comes first. */
  readonly runs: readonly Run[];
  readonly notes: readonly string[];
}

/** Gives whether they all agree. */
export function report({ modules, runs, notes: known }: Comparison, json: boolean, diagnostics: Diagnostics): boolean {
  const [reference, ...others] = runs;
  const { fault, stdout } = reference;
  const differences = others.flatMap((run) => firstDifference(reference, run) ?? []);
  const agree = differences.length === 0;
  const notes = differences.some(isNativeFloat) && modules.some(hasDumpedFloats) ? [...known, SIX_DECIMALS] : known;
  const blind = others.filter(({ engine }) => isUnchecked(fault, engine));
  if (json) {
    const engines = runs.map((run) => summaryOf(run, blind.includes(run)));
    printOut(`${toJson({ agree, reference: reference.engine, engines, differences, notes }, 2)}\n`);
    return agree;
  }

  const list = (some: readonly Run[]): string => new Intl.ListFormat('en-GB').format(some.map(({ engine }) => engine));
  if (fault && blind.length > 0) {
    diagnostics.show([faultDiagnostic(fault)]);
    printOut(
      `the ${fault.code} is the program's own error; it is not checked on ${list(blind)}, so only what came before it is compared\n`,
    );
  }
  if (agree)
    printOut(
      `${list(runs)} agree: ${plural(stdout.length, 'byte')} of output, then ${printable(endingOf(reference))}\n`,
    );
  for (const difference of differences) printOut(describeDifference(difference, reference.engine));
  for (const note of notes) printOut(`note: ${printable(note)}\n`);
  return agree;
}

function summaryOf(run: Run, isBlind: boolean): object {
  const { engine, status, fault, mishap, stdout, stderr } = run;
  return {
    engine,
    ending: endingOf(run),
    status: mishap === undefined ? status : null,
    fault,
    stdoutBytes: stdout.length,
    stderrBytes: stderr.length,
    comparedToEnd: !isBlind,
  };
}

function isNativeFloat({ engine, in: output, expected, actual }: Difference): boolean {
  return engine === 'native' && output !== 'ending' && /\d\.\d|\de[-+]\d|\b(inf|nan)\b/i.test(`${expected} ${actual}`);
}

function hasDumpedFloats({ source }: VerifiedModule): boolean {
  const operations = source.functions.flatMap(({ blocks }) => blocks.flatMap((block) => block.operations));
  return operations.some(({ opcode, origin }) => opcode === 'literal-float' && origin === undefined);
}
