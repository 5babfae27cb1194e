// Shows an error, with a button for each piece of advice that a control of this page can follow.
import type { Advice } from '../codecs/core/base/advice.js';
import { ApiError } from './api.js';
import { button, byId, element } from './dom.js';

/** What advice can do to the page. Each method also moves the focus to the control that it concerns. */
export interface Remedies {
  /** The name of the option on this page, if it has a control. */
  optionName(option: string): string | undefined;
  /** Without a value, the user is left to choose one. An empty value unsets the option. */
  setOption(option: string, value: string | undefined): void;
  setSource(format: string | undefined): void;
}

function buttonsFor(advice: Advice, remedies: Remedies): HTMLElement[] {
  const readAs = (format: string): HTMLElement => button(`Read as ${format}`, () => remedies.setSource(format));
  if (advice.action === 'use-format') return [readAs(advice.format)];
  if (advice.action === 'name-format')
    return advice.formats?.map(readAs) ?? [button('Choose the format', () => remedies.setSource(undefined))];
  const name = 'option' in advice ? remedies.optionName(advice.option) : undefined;
  if (name === undefined) return [];
  if (advice.action !== 'set-option') return [button(`Unset ${name}`, () => remedies.setOption(name, ''))];
  const { value } = advice;
  const label = value === undefined ? `Set ${name}…` : value === true ? `Turn on ${name}` : `Set ${name} to ${value}`;
  return [button(label, () => remedies.setOption(name, value?.toString()))];
}

function stepFor(advice: Advice, remedies: Remedies): HTMLElement[] {
  const buttons = buttonsFor(advice, remedies);
  const goal = 'goal' in advice ? advice.goal : undefined;
  const lead = goal === undefined ? [] : [element('span', '', `${goal[0].toUpperCase()}${goal.slice(1)}:`)];
  return buttons.length === 0 ? [] : [element('li', '', ...lead, ...buttons)];
}

export function showFailure(error: unknown, remedies?: Remedies): void {
  const problem = error instanceof ApiError ? error.problem : undefined;
  if (problem?.code === 'unauthorized') byId('token-field').hidden = false;
  const detail = problem?.detail ?? `The request failed: ${(error as Error).message}`;
  const steps = remedies === undefined ? [] : (problem?.advice ?? []).flatMap((step) => stepFor(step, remedies));
  byId('problem').replaceChildren(element('p', '', detail), element('ul', 'advice', ...steps));
  byId('problem').hidden = false;
}
