#!/usr/bin/env node
// Most of a short run is Node reading our code. So `run` has a bundle of its own, with V8's bytecode made in advance.
// This folder is CommonJS, which spares `run` the start of Node's loader of ES modules too.

if (process.argv[2] === 'run') require('../dist/load-run.cjs').loadRun().start(require);
else import('../dist/cli.js');
