<three>{ format-date(/d, "[FNn,3-3]", "de", (), ()) }</three>
