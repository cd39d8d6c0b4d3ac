// Closing a socket and logging it takes about half a millisecond.
const TASKS_PER_TURN = 2;

const waiting: (() => void)[] = [];

function takeTurn(): void {
  const tasks = waiting.splice(0, TASKS_PER_TURN);
  if (waiting.length > 0) setImmediate(takeTurn);
  for (const task of tasks) task();
}

/** Runs a task soon, a few to each turn of the event loop, so that hundreds at once hold up no other request. */
export function inTurns(task: () => void): void {
  if (waiting.push(task) === 1) setImmediate(takeTurn);
}
