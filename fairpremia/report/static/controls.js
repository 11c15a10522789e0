// The one set of choices that every section follows.

import { choose } from "./address.js";
import { html, put } from "./dom.js";
import { shortDate } from "./format.js";

export function showControls(element, selection) {
  const { banks, groups } = selection;
  const states = [...new Set(banks.directory.state)].filter(Boolean).sort();
  const focused = element.contains(document.activeElement) && document.activeElement.name;
  const dates = banks.dates.map((day) => [day, shortDate(day)]).reverse();
  const estimators = groups.map((key) => [key, banks.estimator(key).label]);
  put(
    element,
    dropDown("Date", "date", selection.date, dates),
    states.length > 0 &&
      dropDown("State", "state", selection.state, [
        ["", "All"],
        ...states.map((one) => [one, one]),
      ]),
    dropDown("Assets", "size", selection.size, [["", "All"], ...Object.entries(banks.sizes)]),
    groups.length > 1 && dropDown("Priced by", "by", selection.estimator.key, estimators),
  );
  if (focused) element.querySelector(`[name=${focused}]`)?.focus();
}

function dropDown(label, name, chosen, choices) {
  const options = choices.map(([value, text]) =>
    html("option", { value, selected: value === chosen }, text),
  );
  const onchange = (event) => choose({ [name]: event.target.value });
  return html("label", {}, label, html("select", { name, onchange, "aria-label": label }, options));
}
