<three>{ format-date(/d, "[MNn,*-3]") }</three>
