<yes>{ name(attribute Q{http://www.w3.org/XML/1998/namespace}lang { "en" }) = "lang" }</yes>
