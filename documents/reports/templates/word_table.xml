{% macro row(cells, is_header, keep_with_next) %}
<w:tr>
<w:trPr><w:cantSplit/>{% if is_header %}<w:tblHeader/>{% endif %}</w:trPr>
{% for cell, width, style in zip(cells, widths, styles) %}
<w:tc><w:tcPr><w:tcW w:w="{{ width }}" w:type="dxa"/></w:tcPr>
<w:p><w:pPr><w:pStyle w:val="{{ style }}"/>{% if keep_with_next %}<w:keepNext/>{% endif %}</w:pPr>
{% for text, script in cell|runs %}
<w:r><w:rPr><w:sz w:val="{{ half_points }}"/>{% if script %}<w:vertAlign w:val="subscript"/>{% endif %}</w:rPr>
<w:t xml:space="preserve">{{ text }}</w:t></w:r>
{% endfor %}
</w:p></w:tc>
{% endfor %}
</w:tr>
{% endmacro %}
<w:tbl xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main">
<w:tblPr>
<w:tblStyle w:val="Results"/><w:tblW w:w="{{ widths|sum }}" w:type="dxa"/>
<w:tblLayout w:type="fixed"/><w:tblLook w:val="0420" w:firstRow="1"/>
</w:tblPr>
<w:tblGrid>{% for width in widths %}<w:gridCol w:w="{{ width }}"/>{% endfor %}</w:tblGrid>
{{ row(listing.header, true, true) }}
{% for cells in listing.texts() %}
{{ row(cells, false, on_one_page) }}
{% endfor %}
</w:tbl>
