// The two commands of gyoji-vm that the extension needs, as one program.

import { dap } from '../../src/cli/commands/dap.js';
import { lsp } from '../../src/cli/commands/lsp.js';

void (process.argv[2] === 'dap' ? dap : lsp)();
