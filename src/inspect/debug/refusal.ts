// A request that can't be carried out. The debugger says why, and carries on.

import { brief, didYouMean } from '../../mir/wording.js';

export class Refusal extends Error {}

/** The request needs a program that has yet to end. */
export class NotRunning extends Refusal {}

/** Such as "there is no member named prise; did you mean price?". */
export function noSuch(what: string, name: string, known: Iterable<string>, where = ''): Refusal {
  return new Refusal(`there is no ${what} named ${brief(name)}${where}${didYouMean(name, known)}`);
}
