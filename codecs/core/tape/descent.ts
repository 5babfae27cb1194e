/**
 * A generator that processes one container. Where a recursive function would call itself, it yields another Descent.
 */
export type Descent = Generator<Descent, void, void>;

/** Runs a descent on a stack of its own, so that deeply nested input cannot overflow the call stack. */
export function runDescent(root: Descent | undefined): void {
  const stack = root === undefined ? [] : [root];
  while (stack.length > 0) {
    const step = stack[stack.length - 1].next();
    if (step.done) stack.pop();
    else stack.push(step.value);
  }
}
