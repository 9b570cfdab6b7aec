// Tries damaged copies of the golden files on everything that reads MIR or source.
//
//   npm run fuzz:parser [-- [mir|source] [COUNT [FIRST-SEED]]]
//
// An input that crashes something is saved as crash-SEED.mir or crash-SEED.g, once for each message.

import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { toBytes } from '../src/mir/bytes.js';
import { damage, MIR_EDITS, seeded, tryInput } from './edits.js';
import { SOURCE_EDITS, trySource } from './source-edits.js';

const GOLDEN = fileURLToPath(new URL('../test/golden', import.meta.url));
const LANGUAGES = {
  mir: { extension: '.mir', edits: MIR_EDITS, attempt: tryInput, largeFile: 10_000 },
  source: { extension: '.g', edits: SOURCE_EDITS, attempt: trySource, largeFile: 5000 },
};

const words = process.argv.slice(2);
const [count = 1_000_000, firstSeed = 0] = words.filter((word) => !(word in LANGUAGES)).map(Number);
const named = Object.entries(LANGUAGES).filter(([name]) => words.includes(name));

for (const [language, { extension, edits, attempt, largeFile }] of named.length > 0
  ? named
  : Object.entries(LANGUAGES)) {
  // A small file is picked more often: it is quicker to try, and more of it is changed.
  const texts = readdirSync(GOLDEN, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith(extension))
    .sort()
    .map((name) => readFileSync(join(GOLDEN, name), 'latin1'))
    .flatMap((text) => new Array<string>(Math.ceil((largeFile / Math.max(text.length, 500)) ** 2)).fill(text));

  const tally = { unreadable: 0, invalid: 0, valid: 0, crashes: 0 };
  const messages = new Set<string>();
  let slowest = 0;
  for (let seed = firstSeed; seed < firstSeed + count; seed++) {
    const random = seeded(seed);
    const input = damage(texts[random(texts.length)], random, edits);
    const start = performance.now();
    try {
      tally[attempt(input, random)]++;
    } catch (error) {
      tally.crashes++;
      if (messages.size === messages.add(String(error)).size) continue;
      writeFileSync(`crash-${seed}${extension}`, toBytes(input));
      console.error(`crash-${seed}${extension}:`, error);
    }
    slowest = Math.max(slowest, performance.now() - start);
  }
  console.log(`${count} inputs of ${language}: ${JSON.stringify(tally)}; the slowest took ${Math.round(slowest)} ms`);
  if (tally.crashes > 0) process.exitCode = 1;
}
