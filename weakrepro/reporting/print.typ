// The style of the PDF. The chapters follow it.

#set document(title: "weakrepro: the replication report")
#set page(paper: "a4", margin: (x: 2cm, y: 2.2cm), numbering: "1")
#set text(size: 10.5pt, lang: "en")
#set par(justify: true)
#show link: set text(fill: rgb("#0b5394"))
#show heading: set block(above: 1.4em, below: 0.8em)
#show heading.where(level: 1): title => { pagebreak(weak: true); text(size: 18pt, title) }

// Captions carry their own numbers, which are those of the web pages.
#set figure(numbering: none)
#show figure: set block(above: 1.3em, below: 1.3em)
#show figure.caption: caption => align(left, text(size: 9pt, caption.body))
#show figure.where(kind: table): set block(breakable: true)
#show figure.where(kind: table): set figure.caption(position: top)
#show figure.where(kind: table): float => {
  show figure.caption: caption => block(sticky: true, width: 100%, above: 0pt, below: 0pt, caption)
  float
}
#set image(width: 85%)

#set table(inset: (x: 3pt, y: 3.5pt), stroke: (_, y) => (bottom: 0.3pt + luma(200)))
#set table.hline(stroke: 0.7pt)
#set table.cell(breakable: false)
#show table: set text(size: 8pt)
#show table: set par(justify: false, leading: 0.45em)
#show table.cell.where(y: 0): strong

#show terms.item: item => block(breakable: false, item)

#let notice(body) = block(
  width: 100%, inset: 8pt, fill: rgb("#fdf3ea"), stroke: (left: 2pt + rgb("#d55e00")), body,
)

#let cover(title) = {
  set par(justify: false)
  block(below: 1em, text(size: 20pt, weight: "bold", hyphenate: false, title))
}

#show outline.entry.where(level: 1): entry => block(above: 1.1em, strong(entry))
#let contents = block(breakable: false, height: 19cm, columns(2, {
  set par(justify: false)
  outline(title: none, depth: 2)
}))
