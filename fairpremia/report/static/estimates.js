// The papers' estimators side by side, on the selected banks.

import { INSOLVENT_MEANS } from "./cells.js";
import { html, note, put, table } from "./dom.js";
import { NO_FIGURE, fixed, threeDigits } from "./format.js";
import { swatch } from "./marks.js";

export function showEstimates(section, { banks, allRows }) {
  const { figures } = banks;
  const summaries = banks.papers
    .map(({ key, ...estimator }) => {
      const withStatus = (status) =>
        allRows.filter((row) => figures(`${key}.status`, row) === status);
      const priced = withStatus("ok");
      const charged = priced.filter((row) => figures("charged_bp", row) != null);
      const above = charged.filter((row) => figures(`${key}.bp`, row) > figures("charged_bp", row));
      return {
        ...estimator,
        premia: priced.map((row) => figures(`${key}.bp`, row)).sort((a, b) => a - b),
        nAbove: charged.length ? above.length : null,
        nInsolvent: withStatus("insolvent").length,
      };
    })
    .filter(({ premia, nInsolvent }) => premia.length || nInsolvent);
  const quantile = (label, share, kind) => ({
    label,
    kind,
    cell: ({ premia }) =>
      premia.length ? threeDigits(premia[Math.ceil(share * premia.length) - 1]) : NO_FIGURE,
  });
  const columns = [
    { label: "Estimator", kind: "text", cell: ({ style, label }) => [swatch(style), label] },
    {
      label: "What it sees",
      kind: "text note wide",
      cell: ({ scope }, n) => scope !== summaries[n - 1]?.scope && scope,
    },
    { label: "Priced", cell: ({ premia }) => fixed(premia.length) },
    quantile("Middle bank, bp", 0.5),
    quantile("90th percentile", 0.9, "wide"),
    { label: "Above the rate charged", cell: ({ nAbove }) => fixed(nAbove) },
    { label: "Capital gone", cell: ({ nInsolvent }) => fixed(nInsolvent) },
  ];
  put(
    section.querySelector(".answer"),
    summaries.length
      ? html("div", { class: "scroll" }, table(columns, summaries))
      : note("No paper’s estimator priced these banks at this date."),
    summaries.some(({ nInsolvent }) => nInsolvent) && note(INSOLVENT_MEANS),
  );
}
