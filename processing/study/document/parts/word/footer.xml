{% from "word/runs.xml" import field, tab, words %}
<w:ftr xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main">
<w:p><w:pPr><w:pStyle w:val="footer"/></w:pPr>{{ words(document.footer) }}{{ tab() }}{{ words("Seite ") }}{{ field("PAGE", 1) }}{{ words(" von ") }}{{ field("NUMPAGES", pagination.pages|length) }}</w:p>
</w:ftr>
