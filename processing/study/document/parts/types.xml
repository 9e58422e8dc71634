{% set family = "application/vnd.openxmlformats-officedocument." ~ ("wordprocessingml" if folder == "word" else "spreadsheetml") %}
<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="xml" ContentType="application/xml"/>
<Default Extension="png" ContentType="image/png"/>
<Override PartName="/docProps/core.xml" ContentType="application/vnd.openxmlformats-package.core-properties+xml"/>
<Override PartName="/{{ main }}" ContentType="{{ family }}.{{ "document" if folder == "word" else "sheet" }}.main+xml"/>
{% for part, type in parts.items() %}
<Override PartName="/{{ folder }}/{{ part }}" ContentType="{{ family }}.{{ type }}+xml"/>
{% endfor %}
</Types>
