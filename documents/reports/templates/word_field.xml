<w:fldSimple xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main" w:instr="{{ instruction }}"><w:r><w:t>{{ shown }}</w:t></w:r></w:fldSimple>
