// The two ways into the bundle of the `run` command, one for each of the files in bin/.

export const startCommand = (): Promise<unknown> => import('./main.js');
export const startDeepWorker = (): Promise<unknown> => import('./deep/worker.js');
