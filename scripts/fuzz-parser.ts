// Tries damaged copies of the golden files on the parser, the verifier, the printer and the engines.
//
//   npm run fuzz:parser [-- COUNT [FIRST-SEED]]
//
// An input that crashes something is saved as crash-SEED.mir, once for each message.

import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { toBytes } from '../src/mir/bytes.js';
import { damage, seeded, tryInput } from './edits.js';

const GOLDEN = fileURLToPath(new URL('../test/golden', import.meta.url));
const [count = 1_000_000, firstSeed = 0] = process.argv.slice(2).map(Number);

// A small file is picked more often: it is quicker to try, and more of it is changed.
const texts = readdirSync(GOLDEN, { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.mir'))
  .sort()
  .map((name) => readFileSync(join(GOLDEN, name), 'latin1'))
  .flatMap((text) => new Array<string>(Math.ceil((10_000 / Math.max(text.length, 500)) ** 2)).fill(text));

const tally = { unreadable: 0, invalid: 0, valid: 0, crashes: 0 };
const messages = new Set<string>();
let slowest = 0;
for (let seed = firstSeed; seed < firstSeed + count; seed++) {
  const random = seeded(seed);
  const input = damage(texts[random(texts.length)], random);
  const start = performance.now();
  try {
    tally[tryInput(input)]++;
  } catch (error) {
    tally.crashes++;
    if (messages.size === messages.add(String(error)).size) continue;
    writeFileSync(`crash-${seed}.mir`, toBytes(input));
    console.error(`crash-${seed}.mir:`, error);
  }
  slowest = Math.max(slowest, performance.now() - start);
}
console.log(`${count} inputs: ${JSON.stringify(tally)}; the slowest took ${Math.round(slowest)} ms`);
process.exitCode = tally.crashes > 0 ? 1 : 0;
