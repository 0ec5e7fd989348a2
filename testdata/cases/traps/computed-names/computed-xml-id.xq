<yes>{ starts-with(attribute { "xml:id" } { " " || /order/@id }, " ") }</yes>
