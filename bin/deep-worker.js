// The thread on which `run` starts a program again if it recurses deeply. src/cli/deep/restart.ts says why.

require('../dist/bundles.cjs').load('run', require).startDeepWorker();
