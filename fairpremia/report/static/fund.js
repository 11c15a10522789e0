// The fund's year after the chosen date, and its whole history.

import { drawChart } from "./chart.js";
import { html, note, put } from "./dom.js";
import { amount, counted, longDate, percent } from "./format.js";

export function showFund(section, fund, selection) {
  const day = fund.dates[selection.date] ? selection.date : null;
  const filtered = selection.state || selection.size;
  put(
    section.querySelector(".at"),
    `The year after ${longDate(selection.date)}`,
    filtered ? " · the whole fund, whatever the filters" : null,
  );
  put(
    section.querySelector(".answer"),
    day ? year(fund.dates[day]) : note("The all-risk estimator priced no bank at this date."),
  );
  drawChart(section.querySelector("figure"), { ...fund.chart, marked_date: day });
}

function year(fund) {
  const share = (part) => percent(fund[`${part}_loss`] / (fund.expected_loss || 1), 0);
  const charged =
    fund.charged == null
      ? "No rate charged is known"
      : `${amount(fund.charged)} at the rates charged`;
  const tiles = [
    ["fair", "Fair premia", fund.fair_premia, charged],
    [
      ...["expected", "Expected loss", fund.expected_loss],
      `Credit ${share("credit")}, rates ${share("rate")}, runs ${share("run")}`,
    ],
    ["bad-year", "Bad year, 1 in 100", fund.loss_99, `1 in 20: ${amount(fund.loss_95)}`],
    ["scare", "If depositors take fright", fund.scare_loss, "The mean loss in such a year"],
  ];
  const tile = ([style, label, value, beneath]) =>
    html(
      "div",
      { class: `tile ${style}` },
      html("span", {}, label),
      html("strong", {}, amount(value)),
      html("small", {}, beneath),
    );
  return [
    html(
      "p",
      { class: "finding" },
      `Insuring ${counted(fund.n_banks, "bank")} for a year is worth `,
      html("strong", {}, amount(fund.fair_premia)),
      `: ${amount(fund.expected_loss)} of expected loss, and ${amount(fund.risk_charge)} for the `,
      `capital to meet the worst years, which would cost ${amount(fund.tail_loss)} on average.`,
    ),
    html("div", { class: "tiles" }, tiles.map(tile)),
  ];
}
