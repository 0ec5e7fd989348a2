<keys>{ map:keys(map { "b": 1, "a": 2 }) }</keys>
