// Draws each element that has a data-plot description, one at a time so that the page stays alive.
"use strict";
(() => {
  const config = {
    responsive: true,
    displaylogo: false,
    showSendToCloud: false,
    modeBarButtonsToRemove: ["select2d", "lasso2d", "autoScale2d"],
    toImageButtonOptions: { format: "svg", filename: "keycomp" },
  };
  let busy = false;

  async function drawAll() {
    if (busy || !window.Plotly) return;
    busy = true;
    try {
      for (let plot; (plot = document.querySelector("[data-plot]")); ) {
        const { data, layout } = JSON.parse(plot.dataset.plot);
        delete plot.dataset.plot;
        await Plotly.newPlot(plot, data, layout, config);
        plot.classList.add("drawn");
        await new Promise((resume) => setTimeout(resume));
      }
    } finally {
      busy = false;
    }
  }

  document.addEventListener("DOMContentLoaded", drawAll);
  document.addEventListener("htmx:afterSettle", drawAll);
  document.addEventListener("htmx:beforeCleanupElement", ({ target }) => {
    if (target.classList?.contains("drawn")) Plotly.purge(target);
  });
})();
