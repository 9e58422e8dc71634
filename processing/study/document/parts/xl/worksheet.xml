{% macro words(column, row, text, style=0) %}
<c r="{{ address(column, row) }}" s="{{ style }}" t="inlineStr"><is><t xml:space="preserve">{{ text|cell_text }}</t></is></c>
{% endmacro %}
{% set heads = table.head_rows()|list if table else [] %}
{% set top = 3 + heads|length %}
<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">
<sheetViews><sheetView workbookViewId="0"><pane ySplit="{{ top - 1 }}" topLeftCell="A{{ top }}" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>
<cols>{% for width in widths %}<col min="{{ loop.index }}" max="{{ loop.index }}" width="{{ width }}" customWidth="1"/>{% endfor %}</cols>
<sheetData>
{% if not table %}
<row r="1">{{ words(0, 1, document.title, 1) }}</row>
{% for caption, _ in tables %}
<row r="{{ loop.index + 2 }}">{{ words(0, loop.index + 2, caption.label) }}{{ words(1, loop.index + 2, caption.text|plain) }}</row>
{% endfor %}
{% else %}
<row r="1">{{ words(0, 1, table.caption.label ~ ": " ~ table.caption.text|plain, 1) }}</row>
{% for cells in heads %}
{% set row = loop.index + 2 %}
<row r="{{ row }}"{% if loop.first %} ht="40" customHeight="1"{% endif %}>{% for first, _, _, text in cells %}{{ words(first, row, text|plain, 2) }}{% endfor %}</row>
{% endfor %}
{% for cells in table.rows %}
{% set row = top + loop.index0 %}
<row r="{{ row }}">
{% for cell in cells %}
{% set style = 3 + 2 * cell.exceeded + (1 if cell.text and cell.text[0].bold else 0) %}
{% if cell.value is not none %}
<c r="{{ address(loop.index0, row) }}" s="{{ style + 4 * cell.digits }}"><v>{{ cell.value }}</v></c>
{% elif table.is_numeric(loop.index0) and cell.text|plain in ("", "–") %}
<c r="{{ address(loop.index0, row) }}" s="{{ style }}"/>
{% else %}
{{ words(loop.index0, row, cell.text|plain, style + 16) }}
{% endif %}
{% endfor %}
</row>
{% endfor %}
{% set last = top + table.rows|length + 1 %}
{% if table.note %}<row r="{{ last }}">{{ words(0, last, table.note|plain) }}</row>{% endif %}
{% endif %}
</sheetData>
{% if heads and table.titled_rows() > 1 %}
<mergeCells>{% for first, columns, down, _ in heads[0] if columns * down > 1 %}<mergeCell ref="{{ address(first, 3) }}:{{ address(first + columns - 1, 2 + down) }}"/>{% endfor %}</mergeCells>
{% endif %}
</worksheet>
