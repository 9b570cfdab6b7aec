#!/usr/bin/env node
// Most of a short run is Node reading our code. So `run` has a bundle of its own, with V8's bytecode made in advance,
// and with names too short for a backtrace. This folder is CommonJS, which spares `run` Node's loader of ES modules too.

if (process.argv[2] === 'run' && !process.env.GYOJI_VM_BACKTRACE)
  require('../dist/bundles.cjs').load('run', require).startCommand();
else import('../dist/cli.js');
