// All content arrives as JSON and is set as text, so none of it is ever read as markup.
#let report = json(bytes(sys.inputs.report))
#let accent = rgb("#123a5c")
#let runs(parts) = if type(parts) == str { parts } else {
  for (part, script) in parts {
    if script == "sub" { sub(typographic: false, part) } else if script == "super" {
      super(typographic: false, part)
    } else { part }
  }
}

#set document(title: report.title)
#set text(font: report.fonts, size: 10.5pt, lang: "en", hyphenate: false)
#set par(leading: 0.6em, spacing: 0.95em)
#set page(paper: "a4", margin: (x: 2.1cm, top: 2.4cm, bottom: 2.2cm))
#show heading: set text(fill: accent)
#show heading: set block(above: 1.5em, below: 0.8em)

#v(4.5cm)
#text(15pt, fill: accent, report.identifier)
#block(below: 1.2em, par(leading: 0.45em, text(24pt, weight: "bold", fill: accent, report.title)))
#line(length: 100%, stroke: 0.8pt + accent)
#text(15pt, report.edition)
#v(0.6cm)
#grid(columns: 2, column-gutter: 1.5em, row-gutter: 0.8em, ..report.facts.flatten())
#v(1fr)
#for notice in report.notices { block(stroke: 0.6pt + accent, inset: 9pt, width: 100%, notice) }

#set page(
  header: text(8.5pt, fill: luma(90), report.running_head),
  footer: context align(right, text(8.5pt, counter(page).display("1 / 1", both: true))),
)
#outline(title: "Contents", depth: 1)
#v(1em)

#let captioned(block) = text(9.5pt)[#strong(block.number): #runs(block.caption)]

#let tabulate(block) = {
  set text(size: block.size * 1pt, number-width: "tabular")
  set par(leading: 0.4em)
  table(
    columns: block.widths.map(width => width * 1pt),
    align: (x, y) => (if block.numeric.at(x) { right } else { left })
      + (if y == 0 { bottom } else { top }),
    stroke: none,
    inset: (x: 3pt, y: if block.rows.len() > 60 { 1.5pt } else { 2.6pt }),
    fill: (x, y) => if y == 0 { rgb("#e4ecf3") } else if calc.even(y) { luma(247) },
    table.header(..block.header.map(cell => strong(runs(cell)))),
    ..block.rows.join().map(runs),
    table.hline(stroke: 0.4pt + luma(150)),
  )
}

#for item in report.blocks {
  if item.kind == "heading" {
    heading(level: item.level, [#item.number #h(0.4em) #runs(item.text)])
  } else if item.kind == "paragraph" {
    par(if item.strong { strong(runs(item.text)) } else { runs(item.text) })
  } else if item.kind == "bullets" {
    list(..item.items.map(runs))
  } else if item.kind == "equation" {
    grid(columns: (2em, 1fr, auto), [], runs(item.formula), item.number)
  } else if item.kind == "plate" {
    block(breakable: false, above: 1.2em, below: 1.4em, {
      image(bytes(item.svg), format: "svg", width: 100%, alt: item.alt)
      v(-0.5em)
      captioned(item)
    })
  } else {
    block(breakable: item.rows.len() > 14, above: 1.3em, below: 1.4em, {
      block(sticky: true, below: 0.6em, captioned(item))
      tabulate(item)
      if item.note.len() > 0 { block(above: 0.6em, text(8.5pt, runs(item.note))) }
    })
  }
}
