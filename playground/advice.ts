// Words the server's advice in terms of this page's controls.
import type { Advice } from '../codecs/core/base/advice.js';

/** The label of the control for each option that the page has one for. */
const CONTROLS = new Map([
  ['input', '“Written as”'],
  ['schema', '“Schema”'],
]);

function sentence(goal: string | undefined, step: string): string {
  const text = goal === undefined ? step : `${goal}, ${step}`;
  return `${text[0].toUpperCase()}${text.slice(1)}.`;
}

/** `queryOptions` are the options that the server takes. Those without a control work in the curl command. */
function sentenceFor(advice: Advice, queryOptions: readonly string[]): string | undefined {
  if (advice.action === 'name-format') return 'Choose the format under “From”.';
  if (advice.action === 'use-format') return sentence(advice.goal, `choose ${advice.format} under “From”`);
  if (advice.action !== 'set-option') return undefined;
  const { option, value, goal } = advice;
  const control = CONTROLS.get(option);
  if (control !== undefined) return sentence(goal, `choose ${value ?? 'one'} under ${control}`);
  const name = queryOptions.find((known) => known.replaceAll('-', '') === option.toLowerCase());
  return name && sentence(goal, `add &${name}=${value ?? 'NAME'} to the URL in the curl command`);
}

export function withAdvice(detail: string, advice: readonly Advice[], queryOptions: readonly string[]): string {
  const sentences = advice.flatMap((step) => sentenceFor(step, queryOptions) ?? []);
  return sentences.length === 0 ? detail : `${detail}. ${sentences.join(' ')}`;
}
