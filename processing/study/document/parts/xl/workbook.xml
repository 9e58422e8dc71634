<workbook xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main" xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships">
<sheets>
<sheet name="Inhalt" sheetId="1" r:id="blatt0"/>
{% for caption, _ in tables %}
<sheet name="{{ caption.label }}" sheetId="{{ loop.index + 1 }}" r:id="blatt{{ loop.index }}"/>
{% endfor %}
</sheets>
</workbook>
