<words>{ format-integer(21, "w") }</words>
