{% from "word/runs.xml" import tab, words %}
<w:hdr xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main">
<w:p><w:pPr><w:pStyle w:val="header"/></w:pPr>{{ words(document.header[0]) }}{{ tab() }}{{ words(document.header[1]) }}</w:p>
</w:hdr>
