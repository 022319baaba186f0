// Every text comes from `review` as a string, and so is never read as markup.
#let review = json(bytes(sys.inputs.review))
#let plan = json(bytes(sys.inputs.layout))
#let accent = rgb("#16698F")
#let quiet(body) = text(size: 7.5pt, fill: rgb("#5B6870"), body)
// Where each section ends, so that the layout can be chosen to suit.
#let mark-end = context [#metadata((page: here().page(), filled: (here().position().y - 16mm) / 261mm)) <end>]

#set document(title: review.title)
#set text(font: review.font, size: 10.5pt * plan.brief_size, fill: rgb("#1B2830"), ligatures: false, lang: review.language)
#set par(leading: 0.65em)
#set page(paper: "a4", margin: (x: 18mm, top: 16mm, bottom: 20mm), footer: context quiet(
  grid(columns: (1fr, auto), gutter: 4mm, review.title, counter(page).display("1 / 1", both: true)),
))
#show regex(review.unbroken): box
#show heading.where(level: 1): it => block(above: 1.5em, below: 0.7em, sticky: true, text(size: 0.95em, fill: accent, it.body))

#let show-table(data) = {
  set text(size: 0.88em)
  // Each column's share of the width: its longest word, or most of its longest cell, which can wrap.
  let letters(line) = line.clusters().len()
  let widths = data.head.enumerate().map(((place, head)) => 1fr * (3 + calc.min(55, calc.max(
    ..(head, ..data.rows.map(row => row.at(place))).join(" ").split(" ").map(word => letters(word) + 1),
    ..data.rows.map(row => 0.8 * letters(row.at(place))),
  ))))
  block(breakable: data.rows.flatten().map(str.len).sum() > 1500, {
    table(
      columns: widths,
      align: data.numeric.map(is-number => if is-number { right } else { left }),
      inset: (x: 0.65em, y: 0.5em),
      stroke: (_, _) => (bottom: 0.4pt + rgb("#D5DDE2")),
      fill: (_, row) => if row == 0 { rgb("#E3EEF3") },
      table.header(..data.head.map(strong)),
      ..data.rows.flatten(),
    )
    if data.note != "" { v(-2mm); quiet(data.note) }
  })
}

#let show-section(section) = {
  heading(section.title)
  for line in section.text { block(sticky: section.charts.len() + section.tables.len() > 0, line) }
  enum(tight: false, spacing: 1.1em, ..section.cards.map(((action, evidence)) => block(breakable: false)[#strong(action) \ #evidence]))
  for chart in section.charts {
    block(breakable: false, stack(spacing: 1.5mm, strong(chart.title), image(bytes(chart.svg), format: "svg", width: 100%)))
  }
  for data in section.tables { show-table(data) }
}

#text(size: 20pt, weight: "bold", review.title)
#v(-3mm)
#quiet(review.about)

#text(size: 1.08em, review.summary.join(" "))

#if review.figures.len() > 0 {
  grid(
    columns: review.figures.map(_ => 1fr), gutter: 2.5mm, inset: 3mm, fill: rgb("#F2F5F7"),
    ..review.figures.map(item => stack(
      spacing: 2mm, quiet(item.label), text(size: 14pt, weight: "bold", item.figure), quiet(item.detail),
    )),
  )
}

#for (place, section) in review.sections.enumerate() {
  if place in plan.new_pages { pagebreak(weak: true) }
  if place == review.opening { block(above: 8mm, sticky: true, text(size: 16pt, weight: "bold", review.appendix)) }
  set text(size: 8.8pt * plan.appendix_size) if place >= review.opening
  show-section(section)
  mark-end
}
