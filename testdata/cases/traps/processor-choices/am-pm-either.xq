<either>{ format-time(/t, "[PN]") }</either>
