// A worker: answers the page's requests with the portable core. The page has one to analyze and one to run.

import type { Request, WorkerMessage } from '../protocol.js';
import { analyze, complete, hover } from './analysis.js';
import * as debugging from './debug.js';
import { graphOf } from './graph.js';
import { jarOf, listingOf } from './listings.js';
import { run } from './run.js';

const REQUESTS = { analyze, hover, complete, listingOf, graphOf, jarOf, run, ...debugging };

export type Requests = typeof REQUESTS;

async function answer({ id, name, args }: Request): Promise<WorkerMessage> {
  try {
    const handle = REQUESTS[name as keyof Requests] as (...args: readonly unknown[]) => unknown;
    return { id, result: await handle(...args) };
  } catch (error) {
    return { id, error: String(error) };
  }
}

addEventListener('message', ({ data }: MessageEvent<Request>) => void answer(data).then((reply) => postMessage(reply)));
