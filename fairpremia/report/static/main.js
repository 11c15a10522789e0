// Unpack the page's data, and fill in the parts that the templates leave empty.

import { BankTable } from "./bank_table.js";
import { drawChart } from "./chart.js";
import { showDearest } from "./dearest.js";
import { html } from "./dom.js";
import { answerBankLinks } from "./history.js";
import { loadPanel } from "./panel.js";
import { unpackJson } from "./unpack.js";

async function fillPage() {
  const rates = await unpackJson(document.body.dataset.rates);
  const packed = [...document.querySelectorAll("script.panel")];
  const panels = await Promise.all(packed.map((element) => loadPanel(element, rates)));
  if (panels.length) {
    const table = new BankTable(document.getElementById("banks"), panels);
    for (const panel of panels) {
      const article = document.getElementById(`dearest-${panel.key}`);
      showDearest(article, panel, table.showAll.bind(table));
    }
    answerBankLinks(document.getElementById("history"), panels);
  }
  for (const figure of document.querySelectorAll("[data-chart]")) {
    drawChart(figure, await unpackJson(figure.dataset.chart), rates);
  }
}

fillPage().then(
  () => document.body.classList.add("ready"),
  (error) => {
    const message = `This page is incomplete (${error.message}). It needs a browser from 2023 or later.`;
    document.querySelector("main").prepend(html("p", { class: "notice", role: "alert" }, message));
    throw error;
  },
);
