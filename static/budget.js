"use strict";

// The grid of a budget's inputs: rows proposed from the formulas, and cells pasted into it.
(() => {
  const rows = document.getElementById("inputs-rows");
  const status = document.getElementById("inputs-status");
  const form = rows.closest("form");
  const reserved = rows.dataset.reserved.split(" ");
  const KEYS = ["name", "value", "uncertainty", "kind", "dof", "unit", "description"];
  const NAME = /(?<![\p{L}\p{N}_.])[\p{L}_][\p{L}\p{N}_]*(?![\p{L}\p{N}_]|\s*\()/gu;
  const HEADINGS = [
    ["name", /^(name|symbol|input|input quantity|quantity|variable|x ?i?)$/i],
    ["value", /^(value|estimate|best estimate|mean|x ?i?)$/i],
    ["relative", /^(u ?r(el)?|rel(ative|\.)? (standard |std\.? )?(u|unc\.?|uncertainty))$/],
    ["standard", /^(u( ?[ic])?|[Ss](td\.?|tandard) ([Uu]nc\.?|[Uu]ncertainty)( u( ?i)?)?)$/],
    ["expanded", /^(U|[Ee]xpanded( [Uu]ncertainty)?( U)?)$/],
    ["halfWidth", /^(half[- ]?width|semi[- ]?range|limits?)$/i],
    ["uncertainty", /^(uncertainty|unc\.?|±)$/i],
    ["kind", /^(given as|distribution|probability distribution|pdf)$/i],
    ["divisor", /^(k|divisor|coverage factor)$/i],
    ["dof", /^(ν|v|nu|dof|df|degrees of freedom)( ?i| ?eff)?$/i],
    ["unit", /^units?$/i],
    ["description", /^(description|source|source of uncertainty|comment|remarks?)$/i],
  ];
  const SHAPES = [
    ["rectangular", /rect|uniform|^r$/i],
    ["triangular", /tri/i],
    ["arcsine", /arcsin|u[- ]?shape/i],
    ["", /^(normal|gauss(ian)?|n|)$/i],
  ];

  const field = (row, key) => row.querySelector(`[name="inputs_${key}"]`);
  const isBlank = (row, keys) => keys.every((key) => !field(row, key).value.trim());

  function newRow() {
    const row = rows.appendChild(rows.lastElementChild.cloneNode(true));
    for (const key of KEYS) field(row, key).value = "";
    return row;
  }

  const rowNamed = (name) => [...rows.children].find((row) => field(row, "name").value.trim() === name);
  const freeRow = () => [...rows.children].find((row) => isBlank(row, KEYS)) ?? newRow();

  function propose() {
    const lines = ["model", "intermediates", "outputs"].flatMap((name) => form.elements[name].value.split("\n"));
    const defined = lines.filter((line) => line.includes("=")).map((line) => line.split("=")[0].trim());
    const used = new Set(lines.flatMap((line) => line.split("=").pop().match(NAME) ?? []));
    const wanted = [...used].filter((name) => !defined.includes(name) && !reserved.includes(name));
    // Only a row that holds nothing but a name is taken away again.
    for (const row of rows.children) {
      const name = field(row, "name");
      if (isBlank(row, KEYS.slice(1)) && !wanted.includes(name.value.trim())) name.value = "";
    }
    const added = wanted.filter((name) => !rowNamed(name)).slice(0, 200);
    for (const name of added) field(freeRow(), "name").value = name;
    if (added.length) status.textContent = `Added from the formula: ${added.join(", ")}.`;
  }

  // "u(x) / nm" gives the role "standard" and the unit "nm".
  function heading(text) {
    const factor = text.match(/k\s*=\s*(\d+(?:[.,]\d+)?)/)?.[1];
    const bare = text.replace(/\(?\s*k\s*=\s*[\d.,]+\s*\)?|(?<=^[uU]|\s[uU])\s?\([xX]_?i?\)/g, "").replaceAll("_", " ").trim();
    const [, name, unit] = bare.match(/^([^/([]*)(?:[/([]\s*(.*?)[)\]]?)?$/s) ?? [];
    const roles = HEADINGS.filter(([, pattern]) => pattern.test(name?.trim().replace(/^Rel/, "rel") ?? ""));
    return { text, roles: roles.map(([role]) => role), unit: unit?.trim() ?? "", factor };
  }

  function columnsOf(header) {
    const columns = {}, unused = [];
    header.forEach((one, index) => {
      const role = one.roles.find((role) => !(role in columns));
      if (role) columns[role] = { ...one, index };
      else if (one.text) unused.push(one.text);
    });
    return { columns, unused };
  }

  // The choice in “Given as”. It is "?" wherever the number could be meant in two ways.
  function kindOf(text, way) {
    const options = [...field(rows.firstElementChild, "kind").options];
    const exact = options.find((option) => option.text.toLowerCase() === text.toLowerCase());
    if (exact) return exact.value;
    const shape = SHAPES.find(([, pattern]) => pattern.test(text))?.[0];
    if (shape === undefined) return "?";
    if (way === "halfWidth") return shape || "?";
    if (way === "standard") return shape && `standard ${shape}`;
    return text ? "?" : "";
  }

  function fillByHeadings(columns, cells) {
    const cell = (role) => cells[columns[role]?.index] ?? "";
    const way = ["standard", "relative", "expanded", "halfWidth", "uncertainty"].find((role) => cell(role));
    let uncertainty = way ? cell(way) : "";
    const { unit = "", factor } = columns[way] ?? {};
    const valueUnit = cell("unit") || (columns.value?.unit ?? "");
    if (unit && unit !== valueUnit) uncertainty += ` ${unit}`;
    else if (way === "relative") uncertainty += uncertainty.endsWith("%") ? "" : ` ${unit || "relative"}`;
    const isStandard = way === "standard" || way === "relative";
    const divisor = factor ?? (isStandard || way === "halfWidth" ? "" : cell("divisor"));
    if (divisor) uncertainty += ` / ${divisor}`;
    const isDivided = /\/\s*(√|sqrt)?[\s(]*\d/.test(uncertainty);
    let kind = kindOf(cell("kind"), isDivided || isStandard ? "standard" : way);
    if (!isDivided && (way === "expanded" || (way === "uncertainty" && !cell("kind")))) kind = "?";
    const row = (cell("name") && rowNamed(cell("name"))) || freeRow();
    const content = { uncertainty, kind, unit: valueUnit };
    for (const key of KEYS) field(row, key).value = content[key] ?? cell(key);
  }

  function fillInPlace(target, table) {
    const start = KEYS.indexOf(target.name.replace("inputs_", ""));
    let row = target.closest("tr");
    table.forEach((cells, number) => {
      if (number) row = row.nextElementSibling ?? newRow();
      KEYS.slice(start, start + cells.length).forEach((key, column) => {
        field(row, key).value = key === "kind" ? kindOf(cells[column]) : cells[column];
      });
    });
    return table.some((cells) => cells.slice(KEYS.length - start).some(Boolean));
  }

  rows.addEventListener("paste", (event) => {
    const lines = event.clipboardData.getData("text/plain").split(/\r?\n/).filter((line) => line.trim());
    if (lines.length < 2 && !lines[0]?.includes("\t")) return;
    event.preventDefault();
    const table = lines.map((line) => line.split("\t").map((cell) => cell.trim()));
    if (table.length > 201) return (status.textContent = "Nothing was pasted: a budget can have 200 inputs at most.");
    const { columns, unused } = columnsOf(table[0].map(heading));
    const hasHeader = Object.keys(columns).length > 1 && !table[0].some((cell) => /^[-+−]?[\d.,]/.test(cell));
    const target = event.target.closest("input, select");
    if (!hasHeader && target.name === "inputs_value" && field(target.closest("tr"), "kind").value === "readings") {
      return (target.value = table.flat().join(" "));
    }
    const notes = [`Rows pasted: ${table.length - Number(hasHeader)}.`];
    if (hasHeader) {
      for (const cells of table.slice(1)) fillByHeadings(columns, cells);
      if (unused.length) notes.push(`These columns are not used: ${unused.join(", ")}.`);
    } else if (fillInPlace(target, table)) {
      notes.push("Cells to the right of the last column are not used.");
    }
    if ([...rows.children].some((row) => field(row, "kind").value === "?")) {
      notes.push("Where “Given as” says “Please choose”, say what kind of uncertainty the number is.");
    }
    status.textContent = notes.join(" ");
  });

  for (const name of ["model", "intermediates", "outputs"]) form.elements[name].addEventListener("change", propose);
})();
