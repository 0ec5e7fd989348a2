<three>{ format-date(/d, "[MNn,*-4]") }</three>
