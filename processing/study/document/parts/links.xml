<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
{% for id, (type, target) in links.items() %}
<Relationship Id="{{ id }}" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/{{ type }}" Target="{{ target }}"/>
{% endfor %}
{% if top %}
<Relationship Id="core" Type="http://schemas.openxmlformats.org/package/2006/relationships/metadata/core-properties" Target="docProps/core.xml"/>
{% endif %}
</Relationships>
