<any>{ max(distinct-values(/order/line/@due)) }</any>
