import fc from 'fast-check';
import { expect, test } from 'vitest';
import { floatDigits, floatValue } from '../../src/mir/float-literal.js';

function bitsOf(digits, type) {
  const value = floatValue(digits, type) ?? Infinity;
  const bytes = Buffer.alloc(type === 'f32' ? 4 : 8);
  if (type === 'f32') bytes.writeFloatBE(value);
  else bytes.writeDoubleBE(value);
  return bytes.toString('hex');
}

// The bits are those that strtof and strtod of glibc give. Most inputs lie on or beside a tie.
test.each([
  ['9007199791611905.0', '5a000001', '4340000010000000'],
  ['16777217', '4b800000', '4170000010000000'],
  ['16777217.0000000001', '4b800001', '4170000010000000'],
  ['16777219', '4b800002', '4170000030000000'],
  ['1.00000005960464477539062500001', '3f800001', '3ff0000010000000'],
  ['3.4028235677973366e38', '7f7fffff', '47effffff0000000'],
  ['3.4028235677973367e38', '7f800000', '47effffff0000000'],
  ['7.006492321624085e-46', '00000000', '3690000000000000'],
  ['7.006492321624086e-46', '00000001', '3690000000000000'],
  ['2.4703282292062327e-324', '00000000', '0000000000000000'],
  ['2.4703282292062328e-324', '00000000', '0000000000000001'],
  ['1.7976931348623158e308', '7f800000', '7fefffffffffffff'],
  ['1.7976931348623159e308', '7f800000', '7ff0000000000000'],
  ['0x1.000001p0', '3f800000', '3ff0000010000000'],
  ['0x1.0000010000000001p0', '3f800001', '3ff0000010000000'],
  ['0x1.000003p0', '3f800002', '3ff0000030000000'],
  ['0x1p-150', '00000000', '3690000000000000'],
  ['0x1.1p-150', '00000001', '3691000000000000'],
  ['0x.8p-1073', '00000000', '0000000000000001'],
  ['0x1.00000000000008p0', '3f800000', '3ff0000000000000'],
  ['0x1.000000000000081p0', '3f800000', '3ff0000000000001'],
  ['-0.0', '80000000', '8000000000000000'],
  ['0.1', '3dcccccd', '3fb999999999999a'],
  ['1e-99999999999999999999', '00000000', '0000000000000000'],
])('%s is rounded once', (digits, single, double) => {
  expect([bitsOf(digits, 'f32'), bitsOf(digits, 'f64')]).toEqual([single, double]);
});

test.each([
  ['f32', fc.float()],
  ['f64', fc.double()],
])('every %s is printed with at least six decimals, and reads back', (type, values) => {
  const property = fc.property(values, (value) => {
    const digits = floatDigits(value, type);
    return /^-?(?:\d+\.\d{6,}|inf|nan)$/.test(digits) && Object.is(floatValue(digits, type), value);
  });
  fc.assert(property, { seed: 3, numRuns: 2000 });
});
