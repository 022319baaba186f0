// Every text comes from `review` as a string, and so is never read as markup.
#let review = json(bytes(sys.inputs.review))
#let accent = rgb("#16698F")
#let quiet(body) = text(size: 7.5pt, fill: rgb("#5B6870"), body)

#set document(title: review.title)
#set text(font: review.font, size: 8.8pt, fill: rgb("#1B2830"), ligatures: false, lang: review.language)
#set par(leading: 0.6em)
#set page(paper: "a4", margin: (x: 16mm, top: 16mm, bottom: 20mm), footer: context quiet(
  grid(columns: (1fr, auto), gutter: 4mm, review.about, counter(page).display("1 / 1", both: true)),
))
#show regex(review.unbroken): box
#show heading.where(level: 1): it => block(above: 6mm, below: 2.8mm, sticky: true, text(size: 12pt, fill: accent, it.body))

#text(size: 18pt, weight: "bold", review.title)
#v(-3mm)
#quiet(review.about)

#text(size: 10pt, review.summary.join(" "))

#if review.figures.len() > 0 {
  grid(
    columns: review.figures.map(_ => 1fr), gutter: 2.5mm, inset: 3mm, fill: rgb("#F2F5F7"),
    ..review.figures.map(item => stack(
      spacing: 2mm, quiet(item.label), text(size: 15pt, weight: "bold", item.figure), quiet(item.detail),
    )),
  )
}

#for (place, section) in review.sections.enumerate() {
  if place == review.opening { pagebreak(weak: true) }
  heading(section.title)
  for line in section.text { block(sticky: section.charts.len() + section.tables.len() > 0, line) }
  enum(tight: false, spacing: 3.2mm, ..section.cards.map(((action, evidence)) => [#strong(action) \ #evidence]))
  for chart in section.charts {
    block(breakable: false, stack(spacing: 1.5mm, strong(chart.title), image(bytes(chart.svg), format: "svg", width: 100%)))
  }
  for data in section.tables {
    set text(size: 7.8pt)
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
        inset: (x: 1.8mm, y: 1.4mm),
        stroke: (_, _) => (bottom: 0.4pt + rgb("#D5DDE2")),
        fill: (_, row) => if row == 0 { rgb("#E3EEF3") },
        table.header(..data.head.map(strong)),
        ..data.rows.flatten(),
      )
      if data.note != "" { v(-2mm); quiet(data.note) }
    })
  }
}
