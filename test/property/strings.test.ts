// The string and memory functions, on blocks with zeros and unset bytes anywhere, against a model of one byte at a time.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { snippet } from '../support/snippet.js';
import { runOnAllTiers } from '../support/vm.js';

const SETTINGS = { seed: 7, numRuns: 100 };

const change = fc.tuple(fc.nat(1), fc.nat(39), fc.constantFrom(0, 0, 0, 1, 0x80, 0xff, undefined));
/** Two blocks that are alike but for their lengths and a few bytes. A byte that is `undefined` is never written. */
const blocks = fc
  .tuple(
    fc.array(fc.constantFrom(1, 65, 0x80, 0xff), { minLength: 40, maxLength: 40 }),
    fc.array(change, { maxLength: 5 }),
    fc.nat(20),
    fc.nat(20),
    fc.nat(45),
  )
  .map(([bytes, changes, cutA, cutB, bothEndAt]) => {
    const pair = [bytes.slice(0, 40 - cutA), bytes.slice(0, 40 - cutB)];
    for (const block of pair) if (bothEndAt < block.length) block[bothEndAt] = 0;
    for (const [which, at, byte] of changes) if (at < pair[which].length) pair[which][at] = byte;
    return pair;
  });

function outcomeOf([a, b], statements) {
  const fill = (name, block) =>
    `u8* ${name} = malloc(${block.length}); ${block.map((byte, at) => (byte === undefined ? '' : `${name}[${at}] = ${byte};`)).join(' ')}`;
  const { stdout, fault } = runOnAllTiers(snippet(`void main() { ${fill('a', a)} ${fill('b', b)} ${statements} }`));
  return fault?.code ?? stdout;
}

/** What the model gives, or the fault that it throws. */
function modelled(model) {
  try {
    return model();
  } catch (code) {
    return code;
  }
}

function byteOf(block, at) {
  if (at >= block.length) throw 'out-of-bounds';
  if (block[at] === undefined) throw 'uninitialized-read';
  return block[at];
}

function lengthOf(block) {
  let length = 0;
  while (byteOf(block, length) !== 0) length++;
  return length;
}

function compare(a, b, most, stopsAtZero) {
  for (let at = 0; at < most; at++) {
    const difference = byteOf(a, at) - byteOf(b, at);
    if (difference !== 0 || (stopsAtZero && a[at] === 0)) return difference;
  }
  return 0;
}

test('strlen', () => {
  const property = fc.property(blocks, fc.nat(9), ([a, b], start) => {
    expect(outcomeOf([a, b], `print_u64(strlen(a + ${start}));`)).toBe(modelled(() => `${lengthOf(a.slice(start))}\n`));
  });
  fc.assert(property, SETTINGS);
});

test('strcmp', () => {
  const property = fc.property(blocks, ([a, b]) => {
    expect(outcomeOf([a, b], 'print_i32(strcmp(a, b));')).toBe(modelled(() => `${compare(a, b, Infinity, true)}\n`));
  });
  fc.assert(property, SETTINGS);
});

test('memcmp', () => {
  const property = fc.property(blocks, fc.nat(32), ([a, b], size) => {
    const fits = size <= Math.min(a.length, b.length);
    const expected = fits ? modelled(() => `${compare(a, b, size, false)}\n`) : 'out-of-bounds';
    expect(outcomeOf([a, b], `print_i32(memcmp(a, b, ${size}));`)).toBe(expected);
  });
  fc.assert(property, SETTINGS);
});

test('strcpy, memcpy and memmove carry each byte, and whether it is set', () => {
  const name = fc.constantFrom('strcpy', 'memcpy', 'memmove');
  const property = fc.property(blocks, name, fc.nat(9), fc.nat(32), ([a, b], call, start, count) => {
    const [to, target] = call === 'memmove' ? ['a', a] : ['b', b];
    const expected = modelled(() => {
      const size = call === 'strcpy' ? lengthOf(a.slice(3)) + 1 : count;
      if (3 + size > a.length || start + size > target.length) throw 'out-of-bounds';
      const after = [...target.slice(0, start), ...a.slice(3, 3 + size), ...target.slice(start + size)];
      return after.map((_, at) => String.fromCharCode(byteOf(after, at))).join('');
    });
    const copy = `${call}(${to} + ${start}, a + 3${call === 'strcpy' ? '' : `, ${count}`});`;
    expect(outcomeOf([a, b], `${copy} write(1, ${to}, ${target.length});`)).toBe(expected);
  });
  fc.assert(property, SETTINGS);
});
