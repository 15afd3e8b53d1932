<w:style xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main" w:type="table" w:customStyle="1" w:styleId="Results">
<w:name w:val="Results"/><w:basedOn w:val="TableNormal"/>
<w:tblPr>
<w:tblBorders><w:bottom w:val="single" w:sz="4" w:color="969696"/><w:insideH w:val="single" w:sz="2" w:color="E0E0E0"/></w:tblBorders>
<w:tblCellMar><w:left w:w="60" w:type="dxa"/><w:right w:w="60" w:type="dxa"/></w:tblCellMar>
</w:tblPr>
<w:tblStylePr w:type="firstRow"><w:rPr><w:b/></w:rPr><w:tcPr><w:shd w:val="clear" w:color="auto" w:fill="E4ECF3"/></w:tcPr></w:tblStylePr>
</w:style>
