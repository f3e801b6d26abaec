-- Turns one page of the site into a chapter of the PDF. The page's name is in the metadata.

local styles = {
  printed = '#linebreak()#text(fill: luma(90), size: 0.92em)[',
  uninformative = '#text(fill: luma(90))[',
  recorded = '#linebreak()#text(fill: rgb("#7a4b00"), style: "italic", weight: "regular")[',
  unresolved = '#text(fill: rgb("#7a4b00"))[',
  differs = '#text(fill: rgb("#b3261e"))[',
  erratum = '#text(fill: rgb("#7a4b00"))[',
}

local function wrapped(Raw, opening, content, closing)
  content:insert(1, Raw('typst', opening))
  content:insert(Raw('typst', closing))
  return content
end

function Pandoc(document)
  local page = pandoc.utils.stringify(document.meta.page)
  local pages = ' ' .. pandoc.utils.stringify(document.meta.pages) .. ' '  -- those of this PDF

  -- Pages share one set of labels, so each label starts with its page.
  local function relabel(element)
    if element.identifier ~= '' then element.identifier = page .. '-' .. element.identifier end
    return element
  end

  local blocks = document.blocks:walk {
    Header = relabel,
    Figure = relabel,
    Table = function(grid)
      if #grid.bodies[1].body > 12 then return nil end
      return wrapped(pandoc.RawBlock, '#block(breakable: false, width: 100%)[', pandoc.Blocks { grid }, ']')
    end,
    Span = function(span)
      local style = styles[span.classes[1]]
      return style and wrapped(pandoc.RawInline, style, span.content, ']/**/') or relabel(span)
    end,
    Div = function(div)
      if div.classes:includes('folded') or div.classes:includes('downloads') then return {} end
      if div.classes:includes('contents') then return pandoc.RawBlock('typst', '#contents') end
      if div.classes:includes('notice') then
        return wrapped(pandoc.RawBlock, '#notice[', div.content, ']')
      end
      return relabel(div)
    end,
    Link = function(link)
      local other, anchor = link.target:match('^([%w-]*)%.qmd#?(.*)$')
      if not other and link.target:match('^#') then other, anchor = page, link.target:sub(2) end
      if other and pages:find(' ' .. other .. ' ', 1, true) then
        link.target = '#' .. other .. (anchor ~= '' and '-' .. anchor or '')
      elseif not link.target:match('^https?:') then
        return link.content
      end
      return link
    end,
  }
  if document.meta.subtitle then
    blocks:insert(1, pandoc.Para { pandoc.Emph(document.meta.subtitle) })
  end
  if pages:find(' ' .. page .. ' ', 1, true) == 1 then  -- the cover
    blocks:insert(1, pandoc.Plain(wrapped(pandoc.RawInline, '#cover[', document.meta.title:clone(), '] <' .. page .. '>')))
  else
    blocks:insert(1, pandoc.Header(1, document.meta.title, { id = page }))
  end
  return pandoc.Pandoc(blocks, document.meta)
end
