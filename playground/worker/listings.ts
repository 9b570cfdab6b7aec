// The listings of MIR and of bytecode, and the jar.

import { compile, type Compiled } from '../../src/emit/compile.js';
import { toJar } from '../../src/emit/jar.js';
import { listMethods } from '../../src/emit/listing.js';
import { StartError } from '../../src/lower/lower.js';
import { decodeText, printable } from '../../src/mir/bytes.js';
import { countOperations } from '../../src/mir/module.js';
import { printLines } from '../../src/mir/print.js';
import { plural } from '../../src/mir/wording.js';
import type { Listing, ListingKind, Row, Source, Unavailable } from '../protocol.js';
import { compilationOf, HAS_ERRORS } from './compilation.js';
import type { Places } from './places.js';

const MOST_ROWS = 100_000;

export function listingOf(source: Source, kind: ListingKind): Listing | Unavailable {
  const { places } = compilationOf(source);
  const listing = kind === 'jvm' ? onJvm(source, (compiled) => bytecodeOf(compiled, places)) : mirOf(source, kind);
  if ('reason' in listing || listing.rows.length <= MOST_ROWS) return listing;
  const rest = { text: `// ${plural(listing.rows.length - MOST_ROWS, 'more line')}` };
  return { ...listing, rows: [...listing.rows.slice(0, MOST_ROWS), rest] };
}

export function jarOf(source: Source): Blob | Unavailable {
  return onJvm(source, (compiled) => new Blob([toJar(compiled).slice()], { type: 'application/java-archive' }));
}

function mirOf(source: Source, kind: 'mir' | 'optimized'): Listing | Unavailable {
  const compilation = compilationOf(source);
  const { module: original, places } = compilation;
  const module = kind === 'optimized' ? compilation.optimized() : original;
  if (module === undefined || original === undefined) return HAS_ERRORS;
  const size = `${plural(countOperations(module), 'operation')} in ${plural(module.functions.length, 'function')}`;
  return {
    rows: printLines(module).map(({ text, at }) => ({ text: printable(decodeText(text)), place: places.ofPart(at) })),
    summary: kind === 'optimized' ? `${size}, from ${countOperations(original)}` : size,
  };
}

function bytecodeOf(compiled: Compiled, places: Places): Listing {
  const methods = listMethods(compiled);
  const rows = methods.flatMap(({ title, heading, instructions }): Row[] => [
    { text: '' },
    { text: title, place: heading && places.of(heading) },
    ...instructions.map(({ offset, text, site }) => ({
      text: `${String(offset).padStart(6)}: ${text}`,
      place: site && places.of(site),
    })),
  ]);
  const count = methods.reduce((sum, { instructions }) => sum + instructions.length, 0);
  return { rows: rows.slice(1), summary: `${plural(count, 'instruction')} in ${plural(methods.length, 'method')}` };
}

function onJvm<Result>(source: Source, use: (compiled: Compiled) => Result): Result | Unavailable {
  const { verified } = compilationOf(source);
  try {
    return verified ? use(compile([verified])) : HAS_ERRORS;
  } catch (error) {
    if (!(error instanceof StartError)) throw error;
    return { reason: printable(error.message) };
  }
}
