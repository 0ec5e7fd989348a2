<dotted>{ format-time(/t, "[PN]") }</dotted>
