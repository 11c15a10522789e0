// Unpack the page's data, and fill in the parts that the templates leave empty.

import { followAddress } from "./address.js";
import { BankTable } from "./bank_table.js";
import { BankView } from "./bank_view.js";
import { Selection, loadBanks } from "./banks.js";
import { drawChart } from "./chart.js";
import { showControls } from "./controls.js";
import { html, put } from "./dom.js";
import { showEstimates } from "./estimates.js";
import { showFund } from "./fund.js";
import { showLargest } from "./largest.js";
import { showMovers } from "./movers.js";
import { showStress } from "./stress.js";
import { unpackJson } from "./unpack.js";

const SECTIONS = {
  largest: showLargest,
  movers: showMovers,
  stress: showStress,
  papers: showEstimates,
};

async function fillPage() {
  const banks = await loadBanks();
  if (banks) await showBanks(banks);
  for (const figure of document.querySelectorAll("[data-chart]")) {
    drawChart(figure, await unpackJson(figure.dataset.chart));
  }
}

async function showBanks(banks) {
  const part = (id) => document.getElementById(id);
  const fund = part("fund") && (await unpackJson(part("fund").dataset.fund));
  const bankTable = new BankTable(part("banks"));
  const bankView = new BankView(part("bank"), banks);
  let shown = {};
  followAddress((choices) => {
    const selection = new Selection(banks, choices);
    const [key, search] = [selection.key, choices.search ?? ""];
    if (key !== shown.key) {
      showControls(part("choices"), selection);
      for (const caption of document.querySelectorAll(".at.chosen"))
        put(caption, selection.caption);
      if (fund) showFund(part("fund"), fund, selection);
      for (const [id, show] of Object.entries(SECTIONS)) if (part(id)) show(part(id), selection);
    }
    if (key !== shown.key || search !== shown.search) bankTable.show(selection, search);
    bankView.show(choices.bank, selection.date);
    shown = { key, search };
  });
}

fillPage().then(
  () => document.body.classList.add("ready"),
  (error) => {
    const message = `This page is incomplete (${error.message}). It needs a browser from 2023 or later.`;
    document.querySelector("main").prepend(html("p", { class: "warning", role: "alert" }, message));
    throw error;
  },
);
