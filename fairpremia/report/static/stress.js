// How many of the selected banks fail, and at what cost, under each shock and run.

import { bankColumn, leftOut } from "./cells.js";
import { html, note, put, table } from "./dom.js";
import { amount, counted, fixed, percent, signed } from "./format.js";

const N_COSTLIEST = 5;
let scenario = { shock: 200, run: 0.5 };

export function showStress(section, selection) {
  const { banks, details } = selection;
  const answer = section.querySelector(".answer");
  if (!details) return put(answer, leftOut("the stress test", selection.date));
  const { shocks, runs } = banks.stress;
  const rows = selection.allRows.filter((row) => banks.detail("under_water.0", row) != null);
  if (!rows.length) return put(answer, note("None of these banks reports what the test needs."));

  const lossOf = (shock, run) => (row) => banks.detail(`loss.${shock}.${run}`, row);
  const failures = (shock, run) => rows.filter((row) => lossOf(shock, run)(row) != null);
  const cost = (shock, run) =>
    failures(shock, run).reduce((sum, row) => sum + lossOf(shock, run)(row), 0);
  const worst = Math.max(...shocks.map((shock) => cost(shock, runs.at(-1)))) || 1;
  const cell = (run) => (shock) => {
    const onclick = () => {
      scenario = { shock, run };
      showStress(section, selection);
      section.querySelector("[aria-pressed=true]").focus();
    };
    const depth = Math.sqrt(cost(shock, run) / worst);
    const style = { background: `rgb(200 84 46 / ${0.04 + 0.5 * depth})` };
    const pressed = String(shock === scenario.shock && run === scenario.run);
    const attributes = { type: "button", onclick, style, "aria-pressed": pressed };
    const n = failures(shock, run).length;
    return html(
      "button",
      attributes,
      amount(cost(shock, run)),
      html("small", {}, counted(n, "bank")),
    );
  };
  const canFail = rows.some((row) => banks.detail("can_fail", row));
  const columns = [
    { label: "Rates move", kind: "text", cell: (shock) => `${signed(shock, fixed)}\u00a0bp` },
    {
      label: "Banks with no capital at market",
      cell: (shock) =>
        fixed(rows.filter((row) => banks.detail(`under_water.${shock}`, row)).length),
    },
    ...(canFail ? runs : []).map((run) => ({
      label: runWords(run),
      kind: "heat",
      cell: cell(run),
    })),
  ];
  const grid = table(columns, shocks, { class: "grid-of-losses" });
  if (!canFail) {
    const lack =
      "These banks report holdings alone, so the test gives their capital at market and no failures.";
    return put(answer, html("div", { class: "pair" }, grid), note(lack));
  }

  const { shock, run } = scenario;
  const loss = lossOf(shock, run);
  const failed = failures(shock, run).sort((a, b) => loss(b) - loss(a));
  const costliest = [
    bankColumn(banks),
    { label: "Assets", cell: (row) => amount(banks.figures("assets", row)) },
    { label: "Loss", kind: "strong", cell: (row) => amount(loss(row)) },
  ];
  const rates = shock ? `${shock > 0 ? "rose" : "fell"} ${Math.abs(shock)}\u00a0bp` : "stood still";
  const leaving = run ? `${percent(run, 0)} of uninsured deposits left` : "no deposits left";
  put(
    answer,
    html(
      "p",
      { class: "finding", "aria-live": "polite" },
      `If rates ${rates} and ${leaving}, `,
      html(
        "strong",
        {},
        `${fixed(failed.length)} of ${counted(rows.length, "bank")} would fail, at a cost of ${amount(cost(shock, run))}`,
      ),
      ".",
    ),
    html(
      "div",
      { class: "pair" },
      html("div", {}, html("h3", {}, "The loss, and the banks that fail"), grid),
      failed.length > 0 &&
        html(
          "div",
          {},
          html("h3", {}, "The costliest in the chosen cell"),
          table(costliest, failed.slice(0, N_COSTLIEST)),
        ),
    ),
  );
}

function runWords(run) {
  return run === 0 ? "No run" : `${run === 1 ? "All" : percent(run, 0)} of uninsured leave`;
}
