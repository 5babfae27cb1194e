/** The work on one container, written as if it recursed: it yields the work on each container inside it. */
export type Descent = Generator<Descent, void, void>;

/** Runs a descent on a stack of its own, so that the depth of the input never reaches the call stack. */
export function runDescent(root: Descent | undefined): void {
  const stack = root === undefined ? [] : [root];
  while (stack.length > 0) {
    const step = stack[stack.length - 1].next();
    if (step.done) stack.pop();
    else stack.push(step.value);
  }
}
