import { builderFor } from '../report/dom.js';

export const builder = builderFor(document);
export const { html } = builder;

/** An element that index.html is known to have. */
export function byId<Type extends HTMLElement = HTMLElement>(id: string): Type {
  return document.getElementById(id) as Type;
}

export function fillSelect(select: HTMLSelectElement, choices: readonly string[], value: string): HTMLSelectElement {
  select.replaceChildren(...choices.map((choice) => new Option(choice, choice, false, choice === value)));
  return select;
}

/** A button that is truly disabled drops the keyboard's focus, so these only say that they are. */
export function setEnabled(button: HTMLElement, isEnabled: boolean): void {
  button.setAttribute('aria-disabled', String(!isEnabled));
}

export function onPress(button: HTMLElement, act: () => void): HTMLElement {
  button.addEventListener('click', () => {
    if (button.getAttribute('aria-disabled') !== 'true') act();
  });
  return button;
}

export function download(fileName: string, parts: BlobPart[]): void {
  html('a', { href: URL.createObjectURL(new Blob(parts)), download: fileName }).click();
}

let clickEnded: Promise<void> | undefined;

addEventListener('mousedown', ({ target, button }) => {
  if (button !== 0 || !(target as Element).closest('button, a')) return;
  clickEnded = new Promise<void>((resolve) => {
    for (const type of ['mouseup', 'dragend']) addEventListener(type, () => setTimeout(resolve), { once: true });
  }).then(() => (clickEnded = undefined));
});

/**
 * Acts now, or if the mouse is down on a button, once that click is over. A field changes as the mouse goes down elsewhere,
 * and a message that comes or goes at that moment would move the button from under it.
 */
export function afterClick(act: () => void): void {
  if (clickEnded) void clickEnded.then(act);
  else act();
}
