<wrong>{ format-date(/d, "[FNn]", "de", (), ()) }</wrong>
