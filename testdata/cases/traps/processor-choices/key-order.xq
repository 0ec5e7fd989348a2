<keys>{ map:keys(map { "b": 1, "a": 2, "zz": 3 }) }</keys>
