// The entry point of the thread in which a `Judge` works.
import { workerData } from 'node:worker_threads';
import { AwaitfulError } from '../../support/errors.js';
import { Judge } from './judge.js';
import { type Call, type Reply, signal, type ThreadSetup } from './thread-protocol.js';

const { cwd, lifetime, port, signals } = workerData as ThreadSetup;
const judge = new Judge(cwd, lifetime);

// Outside a microtask, V8 prepares a message for each throw, and the analysis abandons its jobs by throwing.
port.on('message', (call: Call) => queueMicrotask(() => answer(call)));

function answer(call: Call): void {
  port.postMessage(replyTo(call));
  signal(signals);
}

function replyTo({ method, parameters }: Call): Reply {
  try {
    return { value: Reflect.apply(judge[method], judge, parameters) };
  } catch (error) {
    // An error loses its class on the way to another thread.
    return error instanceof AwaitfulError ? { refusal: error.message } : { error };
  }
}
