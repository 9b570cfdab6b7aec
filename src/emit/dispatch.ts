// Makes a method that calls one of many others, chosen by an int. It serves function pointers and split functions.

import type { Site } from '../lower/program.js';
import type { Method } from './class-file/descriptors.js';
import type { Names } from './names.js';
import {
  type Block,
  type Expression,
  int,
  invoke,
  local,
  type OwnMethod,
  returning,
  type Routine,
  test,
} from './routine.js';
import { CHECKS } from './runtime-methods.js';
import { AT_MOST, LARGEST_METHOD } from './sizes.js';

export interface Choice {
  readonly key: number;
  readonly callee: Method;
}

/**
 * The method takes its callees' parameters and then the key. The choices are in order of key. If they are too many
 * for one switch, it passes each half of them on to a method of its own.
 */
export function dispatcher(method: OwnMethod, choices: readonly Choice[], names: Names, heading?: Site): Routine[] {
  const parameters = method.parameters.map((type) => local(type));
  const key = parameters[parameters.length - 1];
  const calling = (callee: Method): Block => tailCall(invoke(callee, ...parameters.slice(0, callee.parameters.length)));

  const caseBytes = AT_MOST.case + AT_MOST.exit + 2 * parameters.length;
  if ((choices.length + 1) * caseBytes <= LARGEST_METHOD) {
    const noChoice: Block = {
      statements: [],
      exit: { kind: 'throw', value: invoke(CHECKS.badCall, key), targets: [] },
    };
    const cases = [...choices.map(({ callee }) => calling(callee)), noChoice];
    const targets = cases.map((_, index) => index + 1);
    const first: Block = {
      statements: [],
      exit: { kind: 'switch', value: key, keys: choices.map((choice) => choice.key), targets },
    };
    return [{ method, heading, parameters, blocks: [first, ...cases] }];
  }

  const middle = choices.length >> 1;
  const [low, high] = [names.newMethod('$dispatch', method), names.newMethod('$dispatch', method)];
  const value = test('lt', key, int(choices[middle].key));
  const first: Block = { statements: [], exit: { kind: 'branch', value, targets: [1, 2] } };
  return [
    { method, heading, parameters, blocks: [first, calling(low), calling(high)] },
    ...dispatcher(low, choices.slice(0, middle), names, heading),
    ...dispatcher(high, choices.slice(middle), names, heading),
  ];
}

function tailCall(value: Expression): Block {
  return value.type === 'V'
    ? { statements: [{ value }], exit: returning() }
    : { statements: [], exit: returning(value) };
}
