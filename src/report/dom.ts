type Attributes = Record<string, string | number>;
type Child = Node | string;

export const SVG_NAMESPACE = 'http://www.w3.org/2000/svg';

/** Builds elements. Strings become text nodes, so a name from a file is never read as markup. */
export interface Builder {
  document: Document;
  html<Tag extends keyof HTMLElementTagNameMap>(
    tag: Tag,
    attributes?: Attributes,
    ...children: Child[]
  ): HTMLElementTagNameMap[Tag];
  svg(tag: string, attributes?: Attributes, ...children: Child[]): SVGElement;
}

export function setAttributes(element: Element, attributes: Attributes): void {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
}

function fill<T extends Element>(element: T, attributes: Attributes, children: Child[]): T {
  setAttributes(element, attributes);
  element.append(...children);
  return element;
}

/** Takes a browser's document, or linkedom's in Node. */
export function builderFor(document: Document): Builder {
  return {
    document,
    html: (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children),
    svg: (tag, attributes = {}, ...children) =>
      fill(document.createElementNS(SVG_NAMESPACE, tag), attributes, children),
  };
}
