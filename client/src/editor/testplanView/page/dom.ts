type Child = Node | string;

/** Strings become text nodes, so nothing that a comment says is ever read as markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

/** Redraws a group of buttons without dropping the keyboard's focus out of it. */
export function replaceButtons(parent: HTMLElement, buttons: HTMLButtonElement[]): void {
  const focused = parent.contains(document.activeElement) ? (document.activeElement as HTMLButtonElement) : undefined;
  parent.replaceChildren(...buttons);
  if (focused) (buttons.find((button) => button.value === focused.value) ?? buttons[0])?.focus();
}

const numbers = new Intl.NumberFormat('en');

export const formatCount = (n: number): string => numbers.format(n);

export const valueLabel = (value: string): string => value || '(not set)';

export const fileName = (path: string): string => path.slice(path.lastIndexOf('/') + 1);
