// `gyoji-vm dump`: prints a file that parses, whether or not it verifies.

import { parseModule } from '../../mir/parse.js';
import { printModule } from '../../mir/print.js';
import { printOut } from '../descriptors.js';
import { Diagnostics } from '../diagnostics.js';
import { readSource } from '../files.js';

export function dump(path: string): number {
  const source = readSource(path);
  const { module, findings } = parseModule(source.bytes, source.name);
  if (findings.length > 0) {
    const diagnostics = new Diagnostics();
    diagnostics.add(source);
    diagnostics.show(findings);
    diagnostics.finish();
    return 1;
  }
  printOut(printModule(module));
  return 0;
}
