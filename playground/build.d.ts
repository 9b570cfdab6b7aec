// What scripts/build-playground.ts puts into the bundles.

/** The worker's whole bundle. The page holds it as text, so that it can start a new worker without the network. */
declare const WORKER_SCRIPT: string;

declare module '*.g' {
  const text: string;
  export default text;
}

declare module '*.mir' {
  const text: string;
  export default text;
}
