// Build elements. Strings always become text nodes, so a bank's name is never read as markup.

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "style") Object.assign(element.style, value);
    else if (value !== false && value != null) element.setAttribute(name, value);
  }
  return put(element, children);
}

/** Replace an element's children. Lists may nest, and false or null stands for nothing. */
export function put(element, ...children) {
  const present = children.flat(Infinity).filter((child) => child !== false && child != null);
  element.replaceChildren(...present);
  return element;
}

export function html(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function note(...content) {
  return html("p", { class: "note" }, content);
}

/** Each column is {label, cell(item), kind}; its kind is the class of its cells. */
export function table(columns, items, attributes = {}) {
  const head = columns.map(({ label, kind, sort }) =>
    html("th", { scope: "col", class: kind, "aria-sort": sort }, label),
  );
  const line = (item, n) =>
    html(
      "tr",
      {},
      columns.map(({ cell, kind }) => html("td", { class: kind }, cell(item, n))),
    );
  const body = html("tbody", {}, items.map(line));
  return html("table", attributes, html("thead", {}, html("tr", {}, head)), body);
}

/** A bar of [style, share of the whole width] pieces. */
export function bar(pieces) {
  const piece = ([style, share]) =>
    share > 0 && html("i", { class: style, style: { width: `${100 * share}%` } });
  return html("span", { class: "bar", "aria-hidden": "true" }, pieces.map(piece));
}
